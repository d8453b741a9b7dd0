"""A CONGEST simulator whose rounds are GraphBLAS semiring products.

The modules here are the core: they alone move data between nodes. ``protocols``
builds on the core and ``algorithms`` on the protocols. Nodes are the integers
``0 .. n-1``, and nothing in this package knows NetworkX.

All of it is private. Programs use :mod:`nx_congest`.
"""
