import pytest

from relisten.lexicon.terms.word_lists import read_word_list


@pytest.mark.parametrize(
    "content",
    [
        "Hello\r\nNew York\r\n\r\n",
        "hello\t12\nnew\t3\nyork\t1",
        "hello 1\nnew 2\nyork 3\n",
        "     12 hello\n      3 new\n      1 york\n",
        "hello 0.5\nnew 2\nyork 3\n",
        "hello h @ l ou\nnew N_B UW1_E\nyork j O: k\n",
        "# my terms\n- hello\n- New York = noo yawk\n",
        "word,category\nhello,greeting\nnew york,city\n",
        "hello new york\nyork new hello\n",
        "hello,1\nnew,2\nyork,3\n",
        "hello HH AH L OW\nnew N UW1\nnew(2) N Y UW\nyork Y AO R K\n",
    ],
)
def test_lists_as_people_keep_them(tmp_path, content):
    path = tmp_path / "words"
    path.write_text(content, encoding="utf-16")
    assert read_word_list(path, "en") == {"hello", "new", "york"}
