"""Answers to the questions that a method's users ask of its final values, with the working."""

from ringtrial.documents.calculator.limits import Answer, Sampling
from ringtrial.documents.calculator.questions import Questions

__all__ = ["Answer", "Questions", "Sampling"]
