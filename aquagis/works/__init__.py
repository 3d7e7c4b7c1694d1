"""Civil works. Each is a worksheet: the formulas that are printed are the ones evaluated.

Structures are worked in kgf and cm, as their reviewers work.
"""
