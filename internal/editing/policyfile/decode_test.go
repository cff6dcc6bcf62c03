package policyfile

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func encode(t *testing.T, codec encoding.Encoding, text string) string {
	t.Helper()
	raw, err := codec.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return raw
}

func TestEncodingsAreDetected(t *testing.T) {
	// 表 and ソ end in a backslash in Shift_JIS; 髙 and ① are only in CP932.
	const text = "g, user:髙橋, 編集者①, 表ソ～ﾃｽﾄ\r\n"
	for _, c := range []struct {
		name  string
		codec encoding.Encoding
	}{
		{"utf-8", unicode.UTF8},
		{"utf-8", unicode.UTF8BOM},
		{"shift_jis", japanese.ShiftJIS},
		{"utf-16le", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)},
		{"utf-16be", unicode.UTF16(unicode.BigEndian, unicode.UseBOM)},
		{"utf-16le", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
		{"utf-16be", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
		{"utf-32le", utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)},
	} {
		file := mustRead(t, encode(t, c.codec, text), rowOf("g", "user:髙橋", "編集者①", "表ソ～ﾃｽﾄ"))
		if file.Encoding != c.name {
			t.Errorf("%s was taken for %s", c.name, file.Encoding)
		}
	}
	mustRead(t, encode(t, japanese.ShiftJIS, "g, user:林, editor, *"), rowOf("g", "user:林", "editor", "*"))
	mustRead(t, encode(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "g, \ufffd, 𠮷"), rowOf("g", "\ufffd", "𠮷"))
}

func TestOtherCodePagesAreNeverTakenForShiftJIS(t *testing.T) {
	for _, c := range []struct {
		label, name string
		codec       encoding.Encoding
	}{
		{"windows-1252", "Renée", charmap.Windows1252},
		{"latin1", "École", charmap.Windows1252},
		{"windows-1252", "John’s", charmap.Windows1252},
		{"macintosh", "Renée", charmap.Macintosh},
		{"windows-1251", "Иванов", charmap.Windows1251},
		{"EUC-JP", "編集者", japanese.EUCJP},
		{"euc-kr", "편집자", korean.EUCKR},
		{"gbk", "编辑", simplifiedchinese.GBK},
		{"cp932", "ﾔﾏﾀﾞ", japanese.ShiftJIS},
	} {
		raw := encode(t, c.codec, "# names\ng, "+c.name+", editor, *\n")
		mustRefuse(t, raw, "line 2: the text is not UTF-8, and its encoding cannot be told")
		file, err := Read(strings.NewReader(raw), Options{Encoding: c.label})
		if err != nil || file.Rows[0].Values[0] != c.name {
			t.Errorf("as %s: %v, %v", c.label, file.Rows, err)
		}
	}
}

func TestDamagedTextIsRefused(t *testing.T) {
	sjis := encode(t, japanese.ShiftJIS, "g, 山田, 編集者, *\n")
	mustRefuse(t, "g, あい, editor, *\n"+sjis, "line 2: the text is not UTF-8, though line 1 is")
	mustRefuse(t, "\ufeffg,a,b\n"+sjis, "line 2: the text is not valid utf-8")
	mustRefuse(t, sjis+"g,a,\x82", "line 2: the text is not valid shift_jis")
	mustRefuse(t, "\xff\xfeg\x00,\x00a\x00\x00\xd8b\x00", "line 1: the text is not valid utf-16le")
	mustRefuse(t, "\xff\xfeg\x00,\x00a", "not valid utf-16le")
	mustRefuse(t, encode(t, japanese.ISO2022JP, "g, 山田, b"), "line 1")
	if _, err := Read(strings.NewReader(""), Options{Encoding: "klingon"}); err == nil {
		t.Error("an unknown encoding was accepted")
	}
}
