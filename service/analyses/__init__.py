"""A folder a subject. Its `__init__.py` imports nothing, and declares:

- `PAGE`, where the analyses whose names start with the subject's are shown;
- `ANALYSES`: for each name, the module that defines its `ANALYSIS`, and a summary.

Other subjects and the pages import a subject's `exports.py` alone.
"""
