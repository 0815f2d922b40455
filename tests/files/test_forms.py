"""However a table was saved, it reads the same, or the message names the option that it needs."""

import numpy as np
import openpyxl
import pytest

import bvlab as bv
from bvlab.files import read_table
from tests.support.saved import family, refusal, table, workbook

CLEAN = {"S": ("", ""), "D": ("", ""), "K": ("S", "D"), "M": ("", "K")}
FORMS = {
    "commas": "animal,sire,dam / S,, / D,, / K,S,D / M,,K",
    "semicolons": "animal;sire;dam / S;; / D;; / K;S;D / M;;K",
    "tabs": "animal\tsire\tdam / S\t\t / D\t\t / K\tS\tD / M\t\tK",
    "padded": "  animal sire  dam /  S   0 0 /  D   0 0 /  K   S D /  M   0 K  ",
    "aligned": "animal  sire  dam / S / D / K       S     D / M             K",
    "title": "Animal pedigree, spring 2020 /  / animal,sire,dam / S,, / D,, / K,S,D / M,,K",
    "padded title": "My herd;; / ;; / animal;sire;dam / S;; / D;; / K;S;D / M;;K / ;;",
    "spaced title": "Animal list 2020 / animal sire dam / S 0 0 / D 0 0 / K S D / M 0 K",
    "separator hint": "sep=; / animal;sire;dam / S;; / D;; / K;S;D / M;;K",
    "empty rows": " / animal,sire,dam /  / S,, / ,, / D,, /   / K,S,D / M,,K /  / ",
    "stray spaces": 'animal , sire,dam  /  S,, / D , , / K, "S",D\u00a0 / M,,K',
    "upper case": "ANIMAL,Sire,DAM / S,, / D,, / K,S,D / M,,K",
    "usual names": "Lamb,SId,DId / S,, / D,, / K,S,D / M,,K",
    "two words": "Calf ID,Sire_ID,dam.id / S,, / D,, / K,S,D / M,,K",
    "dam first": "id,ewe,ram / S,NA,NA / D,NA,NA / K,D,S / M,K,NA",
    "write.csv": '"","id","dam","sire" / "1","S",NA,NA / "2","K","D","S" / "3","M","K",NA',
    "write.table": '"id" "dam" "sire" / "1" "S" NA NA / "2" "K" "D" "S" / "3" "M" "K" NA',
    "no header": "S,, / D,, / K,S,D / M,,K",
    "no header, young first": "K,S,D / M,,K",
    "no header, titled": "My own small herd / S 0 0 / D 0 0 / K S D / M 0 K",
    "joined files": "animal,sire,dam / S,, / # bought in / D,, / animal,sire,dam / K,S,D / M,,K",
    "code fence": "```csv / animal,sire,dam / S,, / D,, / K,S,D / M,,K / ```",
    "short rows": "animal,sire,dam / S / D / K,S,D / M,,K",
    "closing commas": "animal,sire,dam / S,,, / D,,, / K,S,D, / M,,K,",
    "words for unknown": "animal,sire,dam / S,unknown,- / D,?,000 / K,S,D / M,Unknown,K",
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_pedigree(form):
    assert family(bv.Pedigree(table(FORMS[form]))) == CLEAN


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings_and_line_ends(encoding, end):
    data = end.join(["animal,sire,dam", "Émile,,", "Zoë,Émile,"]).encode(encoding)
    read = read_table("herd.csv", data=data)
    assert family(bv.Pedigree(read)) == {"Émile": ("", ""), "Zoë": ("Émile", "")}
    assert ("Windows-1252, which gives 'Émile'" in str(read.report)) == (encoding == "cp1252")


def test_differences_that_cannot_be_seen():
    ids = ["Big Zoë", "Big\u00a0Zoë", "Big Zoe\u0308", "Big Zoë\u200b"]
    rows = [["animal", "y"], *([animal, "1"] for animal in ids)]
    for data in ("\n".join(map(",".join, rows)).encode(), workbook(herd=rows)):
        assert read_table("herd", data=data).text("animal")[1].tolist() == ["Big Zoë"]


def test_a_level_is_not_taken_for_a_header():
    assert len(table("1,lamb,3.4 / 2,ewe,5", names="animal,kind,y")) == 2


def test_another_code_page_is_asked_for():
    data = "animal,sire,dam\nЗорька,,\n".encode("cp1251")
    message = refusal(read_table, "herd.csv", data=data)
    assert "line 2" in message
    assert "`encoding`" in message
    assert read_table("herd.csv", data=data, encoding="cp1251").frame.animal[0] == "Зорька"
    assert "no `encoding`" in refusal(read_table, "herd.csv", data=data, encoding="hex")


def test_lines_count_titles_empty_rows_and_quoted_line_ends():
    read = table('Spring /  / animal,note / A,"one / two" /  / B,x / ,, / C,y')
    assert read.lines.tolist() == [4, 7, 9]
    assert read.frame.note.tolist() == ["one\ntwo", "x", "y"]
    assert not read.report.warnings


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("animal,y / A,12 / B,12,5 / C,3", "line 3: the row of 'B' has 3 cells"),
        ("animal sire dam / S 0 0 / K S / Longer K 0", "line 3: the row of 'K' has 2 cells"),
        ('animal,y / A,1 / "B,2 / C,3', 'line 3: a quote (") is never closed'),
        (" /  / ", "is empty"),
        (",, / ,,", "is empty"),
        ("animal,y / A,\0\0 / B,2", "line 2: this is not text"),
    ],
)
def test_rows_that_cannot_be_read(rows, words):
    assert words in refusal(table, rows)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ('animal,y / "A,1 / B,2 / "C,3', "makes one row of everything down to line 4"),
        ("animal,herd,y / A,1,5 / B,7", "line 3: there are not 3 cells"),
        ("animal,y, / A,12,5", "Left out column 3"),
    ],
)
def test_rows_that_may_have_slipped(rows, words):
    assert words in str(table(rows).report.warnings)


def test_the_order_of_unnamed_columns_is_stated_and_can_be_given():
    assert "taken as animal, sire and dam" in str(bv.Pedigree(table("S,, / K,S,D")).report.warnings)
    named = bv.Pedigree(table("S,,,1 / K,D,S,2", names=["animal", "dam", "sire", "-"]))
    assert family(named)["K"] == ("S", "D")
    assert not named.report.warnings
    assert "`names`" in refusal(bv.Pedigree, table("S,0,0,1 / K,D,S,2"))
    assert "gives 2 columns" in refusal(table, "S,0,0 / K,D,S", names="animal,sire")


def test_headers_in_another_language():
    rows = "Stammbaum / Tier;Vater;Mutter / S;; / D;; / K;S;D / M;;K"
    assert "`columns`" in refusal(bv.Pedigree, table(rows))
    columns = {"animal": "tier", "sire": "Vater", "dam": "Mutter"}
    assert family(bv.Pedigree(table(rows, columns=columns))) == CLEAN
    assert family(bv.Pedigree(table(rows, names=[*columns], header=2))) == CLEAN
    assert "Did you mean 'Vater'" in refusal(table, rows, columns={"sire": "Vatter"})


def test_two_columns_that_could_be_the_sire():
    rows = "id,sire,father,dam / K,S,T,D"
    message = refusal(bv.Pedigree, table(rows))
    assert "'sire' and 'father' could each be" in message
    assert "`columns`" in message
    assert family(bv.Pedigree(table(rows, columns={"sire": "father"})))["K"] == ("T", "D")


def test_options_are_checked():
    assert "Did you mean 'sheet'" in refusal(table, "animal / A", shet=1)
    assert "Give '.' or ','" in refusal(table, "animal / A", decimal="comma")


def test_a_workbook_with_a_title_and_several_sheets():
    rows = [
        ["Flock book"],
        [],
        ["ID", "Ram", "Ewe", "y"],
        [12, None, None, 1.234],
        [13, 12.0, 0, 2],
    ]
    read = read_table("herd.xlsx", data=workbook(notes=[["Weighed in May"]], lambs=rows))
    assert family(bv.Pedigree(read)) == {"12": ("", ""), "13": ("12", "")}
    assert read.where(1) == "herd.xlsx, sheet lambs, line 5"
    both = workbook(old=rows[:4], new=rows)
    assert "'old' and 'new'. Choose one with" in refusal(read_table, "herd.xlsx", data=both)
    for sheet in ("NEW", 2):
        read = read_table("herd.xlsx", data=both, sheet=sheet, decimal=",")
        assert read.numbers("y").tolist() == [1.234, 2]


def test_a_workbook_keeps_shown_zeros_and_hides_no_formula(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "herd.xlsx"
    for row in (["animal", "y"], [7, 1], [12345678901234567, 2]):
        book.active.append(row)
    book.active["A2"].number_format = "000"
    book.save(path)
    assert read_table(path).frame.animal[0] == "007"
    assert "lost the exact id" in refusal(read_table(path).ids, "animal")
    book.active["B2"] = "=1+1"
    book.save(path)
    assert "cell B2: this formula has no saved value" in refusal(read_table, path)


def test_a_file_past_the_limit_is_refused_unread(tmp_path, monkeypatch):
    monkeypatch.setattr("bvlab.files.disk.MOST_BYTES", 100_000)
    (path := tmp_path / "herd.csv").write_text("A,,\n" * 30_000)
    assert "the most that bvlab reads" in refusal(read_table, path)
    packed = workbook(herd=[["A" * 30_000 + str(k)] for k in range(5)])
    assert len(packed) < 100_000
    assert "the most that bvlab reads" in refusal(read_table, "herd.xlsx", data=packed)


def test_a_missing_file_gets_a_suggestion(tmp_path):
    (tmp_path / "pedigree.csv").touch()
    assert "Did you mean 'pedigree.csv'" in refusal(bv.read_pedigree, tmp_path / "pedigre.csv")
    assert "Cannot read" in refusal(bv.read_pedigree, tmp_path)


NAMES = [["animal", "sire", "dam"], ["ID", "Father", "Mother"], ["calf", "SId", "DId"]]
SPELLINGS = ["{}", "00{}", "Zoë{}", "{}E4", "x-{}", "a, b;{}", 'the "{}"', "<b>{}", "#{}"]


def random_file(rng):
    """A herd with weights, the bytes of a file that holds it, and each animal's line."""
    pick = lambda choices: choices[rng.integers(len(choices))]  # noqa: E731
    separator = pick([",", ";", "\t", " ", "|", "xlsx"])
    ids = [pick(SPELLINGS).format(k + 1) for k in range(rng.integers(3, 25))]
    herd = {
        animal: tuple(pick(["", *ids[side:k:2]]) for side in (0, 1)) for k, animal in enumerate(ids)
    }
    weights = {animal: int(rng.integers(100, 9999)) / 100 for animal in ids}
    unknown = pick(["0", "NA", "*", "."] + [""] * (separator != " "))
    mark = pick(".,") if separator != "xlsx" else "."
    order = pick([[0, 1, 2, 3], [0, 2, 1, 3], [3, 0, 2, 1]])
    rows, lines = [["Weighed in spring"], []] * pick([0, 1]), {}
    rows.append([[*pick(NAMES), "y"][k] for k in order])
    for animal in rng.permutation(ids).tolist():
        rows += [[]] * (rng.random() < 0.1)
        parents = [parent or unknown for parent in herd[animal]]
        cells = [animal, *parents, str(weights[animal]).replace(".", mark)]
        rows.append([cells[k] for k in order])
        lines[animal] = len(rows)
    if separator == "xlsx":
        return herd, weights, lines, workbook(herd=rows)
    always, pad = pick([True, False]), pick(["", " "])

    def written(cell):
        quoted = always or separator in cell or '"' in cell
        return pad + ('"' + cell.replace('"', '""') + '"' if quoted else cell)

    text = pick(["\n", "\r\n", "\r"]).join(separator.join(map(written, row)) for row in rows)
    return herd, weights, lines, text.encode(pick(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


@pytest.mark.parametrize("seed", range(10))
def test_random_herds_in_random_forms_read_back_the_same(seed):
    rng = np.random.default_rng(seed)
    for _ in range(20):
        herd, weights, lines, data = random_file(rng)
        read = read_table("herd", data=data)
        codes, ids = read.text("animal")
        assert family(bv.Pedigree(read)) == herd
        assert dict(zip(ids[codes], read.numbers("y"), strict=True)) == weights
        assert dict(zip(ids[codes], read.lines, strict=True)) == lines
