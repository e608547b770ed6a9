"""Renderers: a `Document` as PDF, Word, Excel, HTML or plain text."""
