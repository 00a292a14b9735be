"""One file has one encoding, wherever its first accent stands."""

import gzip

import pytest

from support.reading import column, refusal
from vigente.diagnostics import VigenteError
from vigente.ingest.formats import lines, text
from vigente.loader.yaml_tree import read_document

HEADER = "unit,brp,zone,kind,qualified\n"
MAPPING = "files: units.csv\ntable: units\n"


def units(*brps):
    return "".join(f"U,{brp},NORD,production,no\n" for brp in brps)


@pytest.fixture(params=[8, 12, 16, 64, 4096])
def any_block_size(request, monkeypatch):
    monkeypatch.setattr(text, "SAMPLE_BYTES", request.param)
    monkeypatch.setattr(lines, "BLOCK_BYTES", request.param)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_accents_far_down_the_file(save, any_block_size, encoding, pack):
    brps = ["Plain"] * 20 + ["Società", "«CAFFÈ» 5 €", "L’Aquila"]
    assert column("brp", save("units.csv", pack((HEADER + units(*brps)).encode(encoding)))) == brps


@pytest.mark.parametrize("encodings", [("utf-8", "cp1252"), ("cp1252", "utf-8")])
@pytest.mark.parametrize("name", ["Società", "L’Aquila"])
def test_one_name_in_two_encodings_is_refused(save, any_block_size, encodings, name):
    first, second = encodings
    content = (HEADER + units(name, *["Plain"] * 20)).encode(first) + units(name).encode(second)
    fault = refusal(save("units.csv", content))
    assert fault.code == "unreadable-file"
    assert fault.places[0].line in (2, 23)


def test_a_dos_file_is_not_taken_for_windows_1252(save):
    path = save("units.csv", HEADER + units("Plain", "Forlì"), "cp850")
    assert refusal(path).places[0].line == 3
    assert column("brp", path, maps=[save("m.yaml", MAPPING + "encoding: cp850")]) == ["Plain", "Forlì"]


def test_a_mapping_names_the_encoding_and_the_separator(save):
    path = save("units.csv", (HEADER + units("Łódź")).replace(",", "\t"), "cp1250")
    mapping = save("m.yaml", MAPPING + "encoding: Windows-1250\nseparator: tab")
    assert column("brp", path, maps=[mapping]) == ["Łódź"]
    assert refusal(path, maps=[save("m.yaml", MAPPING + "encoding: utf-8")]).places[0].line == 2


def test_a_stated_separator_is_not_guessed(save):
    path = save("pun.csv", "Quando, ora, minuto;Prezzo, in euro\n2025-04-03, 10:00;1,5\n")
    keys = 'columns: {price_eur_mwh: "Prezzo, in euro"}\ntime: {start: "Quando, ora, minuto", minutes: 60}'
    mapping = save("m.yaml", f'files: pun.csv\ntable: pun\nseparator: ";"\n{keys}')
    assert column("price", path, maps=[mapping]) == [1.5]


@pytest.mark.parametrize(
    "keys", [["encoding: klingon"], ["encoding: zip"], ["separator: tab", 'separator: ";"']]
)
def test_mappings_that_cannot_be_followed(save, keys):
    maps = [save(f"{index}.yaml", MAPPING + key) for index, key in enumerate(keys)]
    assert refusal(save("units.csv", HEADER), maps=maps).code == "bad-mapping"


def test_a_rule_file_in_two_encodings_is_refused(save):
    path = save("act.yaml", "a: Società\n".encode("cp1252") + "b: Società\n".encode())
    with pytest.raises(VigenteError, match=r"act\.yaml:2"):
        read_document(path)


def test_a_stray_byte_in_a_comment_changes_nothing(save):
    comment = "# Società ".encode() + b"\xe0\x81\n"
    assert read_document(save("act.yaml", comment + b"a: b\n")).content.endswith("\na: b\n")
    with pytest.raises(VigenteError, match="unreadable-file"):
        read_document(save("act.yaml", comment + "a: 'x # Società'\n".encode()))
