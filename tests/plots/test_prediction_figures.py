import pandas as pd

from cces.plots.prediction import input_elasticities


def test_each_input_is_drawn_beside_its_own_name_and_interval():
    columns = ["name", "cost_share", "elasticity", "low", "high"]
    rows = {"a": ["$oil$", 0.1, 0.9, 0.5, 1.4], "b": ["Steel", 0.3, 0.0, 0.1, 0.2]}
    table = pd.DataFrame.from_dict(rows, orient="index", columns=columns)
    figure = input_elasticities({"Here": table, "There": table.head(1)})
    axes = figure.axes[0]
    bars, dots = axes.collections
    assert [text.get_text() for text in axes.get_yticklabels()] == ["Steel", "$oil$"]
    assert dots.get_offsets().tolist() == [[0.0, 0], [0.9, 1]]
    assert [line[:, 0].tolist() for line in bars.get_segments()] == [[0.1, 0.2], [0.5, 1.4]]
    assert [panel.get_title() for panel in figure.axes] == ["Here", "There"]
    assert input_elasticities(table).png().startswith(b"\x89PNG")
