import sys

import numpy as np
import pytest
from support import QUICK, chain, network_spec

import wishbone
from wishbone._wording import Wording

pytestmark = pytest.mark.filterwarnings("ignore::wishbone.WishboneWarning")


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        ("try --edge-prior 0.2.", "try edge_prior=0.2."),
        ("--shared-graph needs --group, to name it", "shared_graph=True needs group=, to name it"),
        ("add --layer counts; or not", "add layer='counts'; or not"),
        ("set --na -99 --na 999 (so)", "set na=[-99, 999] (so)"),
        ('with --exclude a,"b c",1.', "with exclude=['a', 'b c', '1']."),
        ("with --subject id --time time", "with subject='id', time='time'"),
        ("with --adjust or --offset", "with adjust= or offset="),
        ("give --header=false", "give header=False"),
        ("use --where site=north", "use where={'site': 'north'}"),
        ('the column "--df 3" is constant', 'the column "--df 3" is constant'),
        ("go on with engine resume /tmp/x --draws 800.", "go on with fit.resume(draws=800)."),
        ("go on with engine resume '/a b/c'", "go on with fit.resume()"),
        ("engine resume restores them", "fit.resume() restores them"),
        ("use engine run", "use wishbone.run()"),
    ],
)
def test_messages_are_in_pythons_terms(theirs, ours):
    assert Wording().say(theirs) == ours


def test_an_error_in_the_data_names_its_place():
    frame = chain()
    frame.loc[6, "c"] = np.inf
    with pytest.raises(ValueError, match=r'^the data frame: row 7, column "c"') as caught:
        wishbone.fit(frame)
    assert (caught.value.row, caught.value.column, caught.value.file) == (7, "c", None)
    assert caught.value.cure


def test_an_error_in_a_spec_names_its_place(tmp_path):
    spec = network_spec(chain())
    spec["nodes"]["G"]["edge_prio"] = 0.2
    with pytest.raises(wishbone.InputError, match=r"^the spec: nodes\.G\.edge_prio") as caught:
        wishbone.check(spec)
    assert (caught.value.section, caught.value.key, caught.value.line) == ("nodes.G", "edge_prio", None)
    (file := tmp_path / "model.toml").write_text('[nodes.x]\n\ntype = "nomal"\n')
    with pytest.raises(wishbone.InputError) as caught:
        wishbone.run(file)
    assert (caught.value.file, caught.value.line) == (str(file), 3)


@pytest.mark.parametrize("options", [{"edge_prior": 2}, {"seed": 1.5}, {"draws": 0}, {"shared_graph": True}])
def test_an_error_in_an_option_names_the_keyword(options):
    with pytest.raises(wishbone.InputError, match=f"^{next(iter(options))}=") as caught:
        wishbone.fit(chain(), **options)
    assert "--" not in str(caught.value)


def test_a_doubt_is_a_warning_at_the_callers_line():
    frame = chain()
    frame.loc[:5, "b"] = 999
    with pytest.warns(wishbone.DataWarning, match=r"na=\[999\]") as caught:
        wishbone.fit(frame, **QUICK)
    (doubt,) = (each for each in caught if each.category is wishbone.DataWarning)
    assert (doubt.message.code, doubt.message.columns, doubt.filename) == ("missing-code", ("b",), __file__)


@pytest.mark.parametrize(
    ("terminal", "quiet", "shown"), [(True, None, True), (True, True, False), (False, None, False)]
)
def test_the_bar_shows_in_a_terminal(terminal, quiet, shown, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    wishbone.fit(chain(), warmup=10, draws=10**7, max_time=0.6, quiet=quiet)
    output = capsys.readouterr()
    assert ("%|" in output.err, output.out) == (shown, "")
