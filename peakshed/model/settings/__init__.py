"""The settings of a study, by topic.

A setting is declared once, as a field of its topic. The field gives its type, checks and default,
its `Form` gives its label and widget, and the docstring below it is its help::

    sink_area: Annotated[Area | None, Form("Least area of a sink")] = None
    '''Keep each depression at least this large as a sink.'''

The key of the study file, the CLI's flag, the API's keyword and QGIS's parameter all follow from
that. A field such as ``sinks_layer``, the layer of `sinks`, needs neither a `Form` nor help.
"""
