"""Fields for the browser's own pickers of a day and a time."""

from datetime import date

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator


class Day(forms.DateField):
    widget = forms.DateInput({"type": "date"}, "%Y-%m-%d")
    default_validators = [MinValueValidator(date(2000, 1, 1)), MaxValueValidator(date(2400, 1, 1))]


class Clock(forms.TimeField):
    widget = forms.TimeInput({"type": "time"}, "%H:%M")
