"""Periodic event scheduling: times round a period that keep some bounds, with the least weighted slack."""
