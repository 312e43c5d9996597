from support.histories import Book, life
from zillmer.simulator.history import open_history

FOUND = {
    "A": "GROSS|Juergen|jurgen gros|Groß, Jürgen|Groß 02.03.1975|2. 3. 75|1975-03-02|Groß 12345|"
    "hauptstrasse 1 Koeln",
    "B-7": "obrien|O'Brien|O’Brien|Müller|muller-lüdenscheid|b7|René|rene|Yilmaz",
    "": "Groß 03.02.1975|Groß 54321|Mayer|.*|[|\\|\u0301|,",
}


def test_a_caller_is_found_in_any_spelling_and_by_birth_date_or_address(tmp_path, store):
    address = {"street": "Hauptstraße 1", "postcode": "12345", "city": "Köln"}
    contracts = [
        life("A", name="Jürgen Groß", birth_date="1975-03-02", entry_age=None, **address),
        life("B-7", name="Rene\u0301 O'Brien", policyholder="Yılmaz Mueller Lüdenscheid"),
        life("C", name="Philipp Meier-Schmidt"),
    ]
    with open_history(Book(tmp_path, contracts).stored(store)) as history:
        for contract, texts in FOUND.items():
            for text in texts.split("|"):
                assert "".join(history.search(text)["id"]) == contract, text
        assert history.search("Filip Mayer Schmitt", by_sound=True)["id"].tolist() == ["C"]
