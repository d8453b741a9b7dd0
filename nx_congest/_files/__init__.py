"""Read networks and demands from the files that planners hold.

``functions`` picks the format. Each format's module turns a file into a ``Listing`` of nodes and links, or into
demands by name. The rest is shared by all formats: ``roles`` uses the columns, ``account`` warns of those that are
left, ``directions`` settles which links are one-way, and ``network`` and ``demands`` make the result.
"""
