"""The Worksheets page: tables that are typed or pasted, and what is drawn on the map."""
