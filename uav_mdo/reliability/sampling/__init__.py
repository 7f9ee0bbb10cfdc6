"""Estimates of pf by sampling."""
