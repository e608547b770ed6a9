"""The form that confirms anonymising an account."""

from django import forms


class AnonymiseForm(forms.Form):
    address = forms.CharField(
        label="To confirm, type the account's address",
        widget=forms.TextInput({"autocomplete": "off"}),
    )
