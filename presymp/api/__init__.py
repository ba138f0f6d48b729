"""The public functions: each a signature, a docstring, and a call to its engine.

A function's keywords are the fields of its class of settings, which a test enforces. It imports
its engine when it is called, because the command line must start without NumPy.
"""
