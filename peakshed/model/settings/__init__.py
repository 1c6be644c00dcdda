"""The settings of a study, by topic.

Each topic has a module, which checks its settings, and a TOML file, which tells how to ask for
them. The CLI's flags and QGIS's parameters are both made from the TOML files.
"""
