"""Derivatives that can be trusted: noise, finite differences, and the check of a model's own."""
