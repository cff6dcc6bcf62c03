package policyfile

import (
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/sekisho-go/sekisho/internal/base/fault"
)

const (
	byteOrderMark = "\ufeff"
	nameEncoding  = "save it as UTF-8, or name its encoding (such as shift_jis, euc-jp or windows-1252)"
)

// charset is an encoding with its name for people. UTF-8 has no codec.
type charset struct {
	name  string
	codec encoding.Encoding
}

func utf8Charset() charset { return charset{name: "utf-8"} }
func shiftJIS() charset    { return charset{"shift_jis", japanese.ShiftJIS} }
func utf16LE() charset {
	return charset{"utf-16le", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)}
}

func utf16BE() charset {
	return charset{"utf-16be", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)}
}

// decode returns raw as UTF-8, and the name of the encoding that it was in.
func decode(raw, label string) (text, name string, err error) {
	if err := refuseBinary(raw); err != nil {
		return "", "", err
	}
	set, err := choose(raw, label)
	if err != nil {
		return "", "", err
	}
	text, bad := set.decode(raw)
	if bad >= 0 {
		return "", "", fault.Invalid("line %d: the text is not valid %s; "+nameEncoding, lineAt(text, bad), set.name)
	}
	// Old Windows tools end a file with Ctrl-Z.
	return strings.TrimSuffix(text, "\x1a"), set.name, nil
}

func refuseBinary(raw string) error {
	switch {
	case strings.HasPrefix(raw, "PK\x03\x04"):
		return fault.Invalid("line 1: the file is a workbook or a zip archive; save the sheet as CSV")
	case strings.HasPrefix(raw, "\xd0\xcf\x11\xe0"):
		return fault.Invalid("line 1: the file is an Excel workbook; save the sheet as CSV")
	case strings.HasPrefix(raw, "\x1f\x8b"):
		return fault.Invalid("line 1: the file is compressed; unpack it first")
	case strings.HasPrefix(raw, "SQLite format 3\x00"):
		return fault.Invalid("line 1: the file is a SQLite database; export its rows first")
	}
	return nil
}

func choose(raw, label string) (charset, error) {
	var asked charset
	if label != "" {
		var err error
		if asked, err = named(label); err != nil {
			return charset{}, err
		}
	}
	switch {
	case strings.HasPrefix(raw, byteOrderMark):
		return utf8Charset(), nil
	case strings.HasPrefix(raw, "\xff\xfe\x00\x00"):
		return charset{"utf-32le", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)}, nil
	case strings.HasPrefix(raw, "\x00\x00\xfe\xff"):
		return charset{"utf-32be", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)}, nil
	case strings.HasPrefix(raw, "\xff\xfe"):
		return utf16LE(), nil
	case strings.HasPrefix(raw, "\xfe\xff"):
		return utf16BE(), nil
	case label != "":
		return asked, nil
	}
	return detect(raw)
}

func named(label string) (charset, error) {
	key := strings.ToLower(strings.TrimSpace(label))
	if key == "cp932" {
		return shiftJIS(), nil
	}
	codec, err := htmlindex.Get(key)
	if err != nil || codec == encoding.Replacement {
		return charset{}, fault.Invalid("%s is not a known encoding; try utf-8, utf-16le, shift_jis, euc-jp or windows-1252", quote(label))
	}
	if codec == unicode.UTF8 {
		return utf8Charset(), nil
	}
	name, _ := htmlindex.Name(codec) // it has one, since it came from that index
	return charset{name, codec}, nil
}

// detect tells the encoding of a file that has no mark, or refuses to guess.
func detect(raw string) (charset, error) {
	// Types, separators and line ends are ASCII, which in UTF-16 has a zero byte.
	var zeros [2]int
	head := raw[:min(len(raw), 4096)]
	for i := range len(head) {
		if head[i] == 0 {
			zeros[i%2]++
		}
	}
	switch enough := len(head)/16 + 1; {
	case zeros[1] > enough && zeros[1] > 2*zeros[0]:
		return utf16LE(), nil
	case zeros[0] > enough && zeros[0] > 2*zeros[1]:
		return utf16BE(), nil
	}
	_, bad := utf8Charset().decode(raw)
	if bad < 0 {
		return utf8Charset(), nil
	}
	if good := wideUTF8Line(raw); good >= 0 {
		return charset{}, fault.Invalid("line %d: the text is not UTF-8, though line %d is; the file is damaged or mixes encodings",
			lineAt(raw, bad), lineAt(raw, good))
	}
	if !looksJapanese(raw) {
		return charset{}, fault.Invalid("line %d: the text is not UTF-8, and its encoding cannot be told; "+nameEncoding, lineAt(raw, bad))
	}
	return shiftJIS(), nil
}

// decode also returns the offset in text of the first character that was not valid, or -1.
func (c charset) decode(raw string) (text string, bad int) {
	if c.codec == nil {
		if !utf8.ValidString(raw) {
			for i, r := range raw {
				if r == utf8.RuneError && !strings.HasPrefix(raw[i:], "\ufffd") {
					return raw, i
				}
			}
		}
		return raw, -1
	}
	text, err := c.codec.NewDecoder().String(raw)
	if err != nil {
		return text, len(text)
	}
	// Decoders put U+FFFD for what they cannot read. It is the file's own only if it encodes back.
	if bad = strings.Index(text, "\ufffd"); bad >= 0 {
		if back, err := c.codec.NewEncoder().String(text); err == nil && back == raw {
			return text, -1
		}
	}
	return text, bad
}

// wideUTF8Line returns the offset of a line that is plainly UTF-8, or -1.
// Japanese in UTF-8 often passes for Shift_JIS, and would be stored garbled.
func wideUTF8Line(raw string) int {
	for at := 0; at < len(raw); {
		length := strings.IndexAny(raw[at:], "\r\n")
		if length < 0 {
			length = len(raw) - at
		}
		line := raw[at : at+length]
		if utf8.ValidString(line) && strings.ContainsFunc(line, func(r rune) bool { return r >= 0x800 }) {
			return at
		}
		at += length + 1
	}
	return -1
}

// looksJapanese weighs the two-byte characters that raw would have as
// Shift_JIS. Decoding without error proves little: "Renée" in Windows-1252
// does, as does most of EUC-JP. But only Shift_JIS is rich in the lead bytes
// of kana and everyday kanji, and a misread accent stands alone among letters.
func looksJapanese(raw string) bool {
	lead := func(i int) bool { return i < len(raw) && (raw[i] >= 0x81 && raw[i] <= 0x9f || raw[i] >= 0xe0) }
	letter := func(i int) bool { return i >= 0 && i < len(raw) && raw[i]|0x20 >= 'a' && raw[i]|0x20 <= 'z' }
	evidence, against := 0, 0
	for i := 0; i < len(raw); i++ {
		start, everyday := i, 0
		for ; lead(i); i += 2 {
			if raw[i] <= 0x98 {
				everyday++
			}
		}
		run := (i - start) / 2
		if run == 1 && (letter(start-1) || letter(i)) {
			everyday = 0
		}
		evidence += everyday
		against += run - everyday
	}
	return evidence > 0 && evidence >= against
}

func lineAt(text string, offset int) int {
	return 1 + lineBreaks(text[:offset])
}

func lineBreaks(text string) int {
	return strings.Count(text, "\n") + strings.Count(text, "\r") - strings.Count(text, "\r\n")
}
