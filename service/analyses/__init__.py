"""A folder a subject. Its `__init__.py` imports nothing, and declares:

- `PAGE`, where its analyses are shown, unless a name starts with another subject's;
- `ANALYSES`: for each name, the module that defines its `ANALYSIS`, and a summary.

Other subjects and the pages import a subject's `exports.py` alone.
"""
