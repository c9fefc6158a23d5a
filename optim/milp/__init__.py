"""The line as a mixed-integer linear programme (MILP), solved by HiGHS."""
