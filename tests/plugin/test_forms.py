"""The forms are in words and in order, have their help, and are named rightly in the manual."""

import re
from collections import defaultdict
from itertools import groupby

import pytest
from in_qgis import run
from links import path_of
from package import ROOT
from qgis.core import QgsApplication, QgsProcessingException

from windmass.processing.declare import is_advanced
from windmass.processing.forms.labels import FieldLabels
from windmass.processing.forms.topics import SEPARATOR, TOPICS

# *Label* (`ID`), where the label may be a link, and may run over two lines.
MENTION = re.compile(r"(?<!\*)\*([^*\s][^*]*)\*(?:\]\(\S+\))?\s+\(`([A-Z][A-Z0-9_]*|windmass:\w+)`")


@pytest.fixture
def algorithms():
    found = QgsApplication.processingRegistry().providerById("windmass").algorithms()
    assert len(found) >= 15
    return {algorithm.name(): algorithm for algorithm in found}


def labelled(algorithm):
    return [*algorithm.parameterDefinitions(), *algorithm.outputDefinitions()]


def test_every_help_button_opens_a_page_that_names_its_algorithm(algorithms):
    for algorithm in algorithms.values():
        page = path_of(algorithm.helpUrl())
        assert page.suffix == ".html", algorithm.id()
        text = " ".join(page.read_text("utf-8").split())
        assert algorithm.displayName() in text or algorithm.name() in text, algorithm.id()


@pytest.mark.parametrize("name", ["windfield", "windresource", "validate", "calibrate"])
def test_what_changes_the_answer_is_on_the_main_form(algorithms, name):
    definitions = algorithms[name].parameterDefinitions()
    wanted = {"DEM", "STATIONS", "SPEED_UNIT", "HEIGHT", "ROUGHNESS", "LAND_COVER", "RESOLUTION"}
    wanted |= {"LEVELS", "GRIDDED", "TIME", "TIME_ZONE"} & {each.name() for each in definitions}
    assert wanted <= {each.name() for each in definitions if not is_advanced(each)}


def test_a_long_list_of_advanced_parameters_stands_in_topics(algorithms):
    for algorithm in algorithms.values():
        labels = [d.description() for d in algorithm.parameterDefinitions() if is_advanced(d)]
        if len(labels) > 12:
            topics = [topic for topic, _ in groupby(text.split(SEPARATOR)[0] for text in labels)]
            assert topics == [topic for topic in TOPICS if topic in topics], algorithm.id()


def test_the_topics_list_only_real_parameters_and_each_once(algorithms):
    listed = " ".join(TOPICS.values()).split()
    real = {each.name() for algorithm in algorithms.values() for each in labelled(algorithm)}
    assert sorted(listed) == sorted(real.intersection(listed))


def test_labels_and_choices_are_words_with_any_symbol_in_brackets(algorithms):
    for algorithm in algorithms.values():
        labels = [each.description().split(SEPARATOR)[-1] for each in labelled(algorithm)]
        lists = (d.options() for d in algorithm.parameterDefinitions() if d.type() == "enum")
        choices = [choice for options in lists for choice in options]
        for text in labels + choices:
            words = re.sub(r"\(.*?\)", "", text)
            assert not re.search(r"[Α-ω′₀-₉√_]", words), text
            assert text in choices or re.search("[A-Za-z]{3}", words), text


def test_the_manual_calls_parameters_and_algorithms_by_their_labels(algorithms):
    names = defaultdict(set)
    for algorithm in algorithms.values():
        names[algorithm.id()].add(algorithm.displayName())
        for each in labelled(algorithm):
            # The manual may leave out the topic, and a closing unit or condition.
            label = each.description().split(SEPARATOR)[-1]
            heads = (label[: end.start()] for end in re.finditer(r" \(|, |$", label))
            names[each.name()] |= {each.description(), *heads}
    mentions = [
        (page.name, " ".join(label.split()), name)
        for page in (ROOT / "README.md", *ROOT.glob("docs/*.md"))
        for label, name in MENTION.findall(page.read_text("utf-8"))
    ]
    assert len(mentions) > 20
    assert [(page, label, name) for page, label, name in mentions if label not in names[name]] == []


def test_an_error_says_which_field_of_the_form_it_means(inputs):
    with pytest.raises(QgsProcessingException) as error:
        run("windfield", {**inputs, "AREA_SPEED": 5, "OUTPUT_SPEED": "TEMPORARY_OUTPUT"})
    label = f"Other winds{SEPARATOR}Wind for the whole area: direction (°)"
    assert f"AREA_DIRECTION is '{label}' under Advanced Parameters." in str(error.value)


@pytest.mark.parametrize(
    "message", ["The column 'TIME' is empty.", "/data/HEIGHT/LEVELS.tif is missing.", "Give a DEM."]
)
def test_the_users_own_text_is_not_taken_for_a_parameter(algorithms, message):
    assert FieldLabels(algorithms["windfield"].parameterDefinitions()).explain(message) == message
