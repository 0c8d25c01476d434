"""Reading back what a figure shows."""

import numpy as np


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def labelled(axes, label):
    [artist] = [each for each in axes.get_children() if each.get_label() == label]
    return artist


def extents(area, places):
    """The lowest and highest level of a stepped area, at places between its steps."""
    corners = area.get_paths()[0].vertices
    starts, ends = corners[:-1], corners[1:]
    across = [(starts[:, 0] < x) != (ends[:, 0] < x) for x in places]
    return np.array([(starts[edges, 1].min(), starts[edges, 1].max()) for edges in across]).T


def hour_middles(axes, hours):
    edges = np.linspace(*axes.get_xlim(), hours + 1)
    return (edges[1:] + edges[:-1]) / 2
