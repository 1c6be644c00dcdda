"""Two promises to the users of every release.

What was public stays public, and works as it did. What they stored still opens whole.

Each folder of `releases` was made by that release's own code, with scripts/store_release.py. Never
edit one: if a test here fails, it is the change that breaks a promise.
"""
