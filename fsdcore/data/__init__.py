"""Loads prices and returns from files, Yahoo Finance or the samples into a `Dataset`, and reads the user's holdings."""
