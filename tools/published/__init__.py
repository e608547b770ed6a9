"""Printed and certified figures beside Ringtrial’s, for the validation page."""
