import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

import mosim
from mosim._common.document import dump_yaml, parse_document
from mosim._common.settings import split_overrides
from mosim.study.loading import load_study
from tests import markets

GOOD = """\
data: {path: data}
train: {start: 2024-02-15, end: 2024-03-29}
test: {start: 2024-03-29, end: 2024-04-03}
technologies: germany
plugins: [efficiencies, {hydro: {forecast: latest}}]
calibration: {evaluations: 100}
"""


@pytest.fixture
def load(tmp_path):
    def load(text, *assignments):
        path = tmp_path / "study.yaml"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return load_study(path, split_overrides(assignments))

    return load


def test_all_errors_come_at_once_with_lines_and_suggestions(load):
    text = """\
data: {path: data, timezone: Europe/Berln}
train: {start: 2024-02-15, end: 2024-05-01}
test: {start: 2024-03-29, end: 2024-04-03}
technologies: germny
plugins:
  - eficiencies
  - hydro: {forcast: latest}
calibraton: {}
refit:
  every_days: 0
  step: big
benchmarks: [naiv]
benchmarks: []
calibration: {loss: mea}
"""
    with pytest.raises(mosim.MosimError) as caught:
        load(text)
    lines = str(caught.value).splitlines()
    expected = {
        1: "Europe/Berlin", 2: "past the start of the test", 4: "Did you mean 'germany'",
        6: "Did you mean 'efficiencies'", 7: "Did you mean 'forecast'",
        8: "Did you mean 'calibration'", 10: "greater than or equal to 1", 11: "valid number",
        12: "Did you mean 'naive'", 13: "given twice", 14: "Did you mean 'mae'",
    }  # fmt: skip
    assert lines[0] == "11 problems:"
    for line, (number, words) in zip(lines[1:], expected.items(), strict=True):
        assert f"study.yaml:{number}: " in line
        assert words in line


def test_yamls_traps(load):
    study = load(GOOD + "name: NO\nrefit: {step: 1e-3, evaluations: 1e3, every_days: 010}\n").study
    assert (study.name, study.refit.step) == ("NO", 0.001)
    assert (study.refit.evaluations, study.refit.every_days) == (1000, 10)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_as_windows_saves_them(load, encoding):
    text = (GOOD + "name: Köln\n").replace("\n", "\r\n")
    assert load(text.encode(encoding)).study.name == "Köln"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "a study is a set of"),
        ("a:\n\tb: 1", ":2: .*not tabs"),
        ("name: Köln".encode("cp1252"), ":1: .*UTF-8"),
        ("a: !!python/object/apply:os.getcwd []", "tag .* is not supported"),
        ("a: &a [*a]", "expands to more than"),
        (
            "a0: &a0 [1]\n"
            + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(9)),
            "expands",
        ),
        ("a: " + "[" * 5000, "nested too deeply|not valid YAML"),
        (GOOD + "format: 2", "Upgrade mosim"),
        (GOOD.replace("2024-02-15", "15.02.2024"), ":2: train.start: .*YYYY-MM-DD"),
        (GOOD + "market: {floor: 10, cap: 5}", "floor must lie below"),
    ],
    ids=range(10),
)
def test_a_bad_file_gets_its_cause(load, text, message):
    with pytest.raises(mosim.MosimError, match=message):
        load(text)


def test_paths_follow_the_file_or_the_working_folder(load, tmp_path, monkeypatch):
    (tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir(tmp_path / "elsewhere")
    assert load(GOOD).study.data.path == tmp_path / "data"
    assert load(GOOD, "data.path=a: #b").study.data.path == tmp_path / "elsewhere" / "a: #b"
    assert load(GOOD, "data.path=2024").study.data.path == tmp_path / "elsewhere" / "2024"


def test_set_reaches_presets_plugins_and_parameters(load):
    loaded = load(
        GOOD + "parameters: {gas.efficiency_low: {start: 0.3}, coal.efficiency_low: 0.4}\n",
        "technologies.gas.capacity=recent",
        "technologies.oil=null",
        "plugins.efficiencies.technologies=[gas, coal]",
        "plugins.1.hydro.refit_days=7",
        "parameters.gas.efficiency_low.bounds=[0.2, 0.4]",
        "parameters.coal.efficiency_low=0.35",
        "refit.every_days=3",
    )
    study, (efficiencies, hydro) = loaded.study, loaded.extensions
    assert study.technologies["gas"].capacity == "recent"
    assert study.technologies["gas"].efficiency == (0.25, 0.4)
    assert study.technologies["oil"] is None
    assert (efficiencies.technologies, hydro.refit_days) == (["gas", "coal"], 7)
    gas, coal = study.parameters.values()
    assert (gas.start, gas.bounds, coal.value) == (0.3, (0.2, 0.4), 0.35)
    assert study.refit.every_days == 3
    with pytest.raises(mosim.MosimError, match=r"--set: calibration.sed: .*'seed'"):
        load(GOOD, "calibration.sed=2")


def test_what_the_data_lacks_is_listed_with_the_studys_lines(tmp_path):
    tables = markets.tables()
    tables["fuels.csv"] = tables["fuels.csv"].drop(columns=["coal_price", "oil_price"])
    with pytest.raises(
        mosim.MosimError, match=r"(?s)2 problems.*yaml:\d+: .*data.constants.oil_price"
    ):
        mosim.run(markets.write_study(tmp_path, tables))
    with pytest.raises(mosim.MosimError, match=r"Did you mean 'gas\.efficiency_low'"):
        mosim.run(markets.study(parameters={"gas.eficiency_low": 0.3}), data=markets.frames())


scalars = (
    st.none() | st.booleans() | st.integers(-9, 10**6) | st.floats(-9e9, 9e9) | st.text(max_size=8)
)
words = st.sampled_from(["NO", "1e3", "null", "010", "preset", "germany", "gas", "start", "hydro"])
values = st.recursive(
    scalars | words,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(words, inner, max_size=3),
    max_leaves=6,
)


@given(values)
def test_what_is_written_reads_back_the_same(value):
    assert parse_document(dump_yaml({"key": value}), "").data == {"key": value}


@given(st.data())
def test_any_value_under_any_key_is_taken_or_refused_cleanly(data):
    from mosim.study.schema import Study

    key = data.draw(st.sampled_from([*Study.model_fields, "data.path", "hybrid.model"]))
    key += data.draw(st.sampled_from(["", ".0", ".gas", ".preset", ".start", ".a.b"]))
    with contextlib.suppress(mosim.MosimError):
        assert load_study(markets.study(), {key: data.draw(values)}).study.format == 1


@given(st.integers(0, len(GOOD)), st.text(" \n\t:,-[]{}&*!|>'\"#%?<\\ux0é\0", max_size=6))
def test_any_damage_to_the_text_is_parsed_or_refused_cleanly(position, damage):
    with contextlib.suppress(mosim.MosimError):
        assert parse_document(GOOD[:position] + damage + GOOD[position:], "study").data
