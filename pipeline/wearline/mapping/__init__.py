"""Propose what a study's columns mean, where params leave that open. All guessing lives here.

A proposal is plain params, so the code that applies it cannot tell it from what a user wrote.
"""
