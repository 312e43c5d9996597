import pyarrow as pa

from zillmer.contracts import text_hash


def test_it_is_siphash_and_the_finaliser_of_splitmix64(monkeypatch):
    monkeypatch.setattr(text_hash, "_KEY", bytes(range(16)))
    bits = 0xA129CA6149BE45E5  # the SipHash paper's example, for the bytes 0 to 14
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB % 2**64
    texts = pa.array([bytes(range(15)).decode()])
    assert text_hash.text_hashes(texts).tolist() == [bits ^ bits >> 31]
