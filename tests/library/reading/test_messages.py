"""The reader's warnings keep their kind and values, and its sentences agree with their counts."""

import copy
import json
import pickle

import pytest

from ringtrial.engine.errors import InputError
from ringtrial.reading import InputFile, ReadRequest, read_files
from ringtrial.reading.homogeneity import read_containers


def read_check(text):
    return read_containers(text.encode(), measurand="Pb", level="1", unit="")


def test_a_warning_keeps_its_kind_and_values_when_copied_or_pickled(read):
    (warning,) = read("lab,value | Alder,1.1 | alder,1.2").warnings
    for each in (warning, copy.deepcopy(warning), pickle.loads(pickle.dumps(warning))):
        assert each.kind == "reading.similar_labels"
        assert each.values == {"labels": "“Alder” and “alder”", "role": "laboratories"}
        assert json.loads(json.dumps(each)) == each == warning


def test_a_homogeneity_check_speaks_of_containers():
    with pytest.raises(InputError, match=r"the container is not given for “5\.2”"):
        read_check("Container,value\nA,5.0\nA,5.1\n,5.2\nB,5.3\nB,5.4")


def test_a_homogeneity_check_quotes_a_heading_as_it_was_written():
    check = read_check("Container,laboratory,Result 1,Result 2\n1,x,1.1,1.2\n2,x,1.1,1.3")
    assert check.warnings == ["Skipped column B (“laboratory”)."]


def test_several_labels_that_one_file_alone_has_are_named_in_the_plural():
    files = [
        InputFile(f"{lab}.csv", f"level,value\n{low},1.1\n{high},2.2".encode())
        for lab, low, high in ("AXY", "BXY", "CPQ")
    ]
    (warning,) = read_files(files, ReadRequest()).warnings
    assert warning.startswith("Only “C.csv” has the levels “P” and “Q”.")
