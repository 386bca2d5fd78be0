import pytest

from satd.protocol.options import OPTIONS, OptionError, resolve
from satd.protocol.presets import PRESETS, preset_settings


def test_every_default_is_in_its_range():
    defaults = {name: option.default for name, option in OPTIONS.items()}
    assert resolve(defaults) == defaults


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_has_only_valid_settings(name):
    assert resolve(preset_settings(name)).items() >= preset_settings(name).items()


def test_an_unknown_preset_names_the_known_ones():
    with pytest.raises(OptionError, match="pcasso, lanti, manysat"):
        preset_settings("picasso")


def test_text_becomes_the_options_type():
    values = resolve({"fanout": "4", "clean_fraction": "1", "restarts": "luby"})
    assert [repr(values[name]) for name in ("fanout", "clean_fraction", "restarts")] == [
        "4",
        "1.0",
        "'luby'",
    ]


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("fanot", "4", "Did you mean fanout"),
        ("fanout", "2.5", "a whole number in 0..64"),
        ("fanout", -1, "0..64"),
        ("clean_fraction", "nan", "a number in 0..1"),
        ("restarts", "never", "one of alternate"),
    ],
)
def test_a_bad_setting_says_what_is_wanted(name, value, words):
    with pytest.raises(OptionError, match=words):
        resolve({name: value})
