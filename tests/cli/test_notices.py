import warnings

import pytest

from shapesplines import SelectionWarning
from shapesplines.cli import notices


@pytest.mark.filterwarnings("always")
def test_a_warning_is_one_sentence_in_the_words_of_the_command(capsys):
    with notices.on_standard_error():
        warnings.warn("see plot_selection()", SelectionWarning, stacklevel=1)
    assert capsys.readouterr().err == "Warning: see --plot-selection\n"
