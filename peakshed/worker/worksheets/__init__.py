"""The dock's editors. Their rows go by column name, and hold numbers in US units.

Text in a column of numbers is what could not be read. It is kept as typed, and is a fault.
"""
