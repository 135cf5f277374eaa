"""Running student code in another process, which gets inputs and returns serialized results.

The warm process imports this package, so nothing in it may import a course, a key or a secret.
"""
