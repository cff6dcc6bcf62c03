// Package textmatch says which spellings count as the same text. FoldCaseAndWidth is the strictest
// comparison. FoldName adds to it for the near misses of a name, and Fold for a search.
package textmatch

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/width"
)

const (
	kanaApart = 'ァ' - 'ぁ'
	// waveDash is what one keyboard types where another types the full-width tilde.
	waveDash = '〜'
)

func hiragana(r rune) rune {
	if r >= 'ァ' && r <= 'ヶ' {
		return r - kanaApart
	}
	return r
}

func katakana(r rune) rune {
	if r >= 'ぁ' && r <= 'ゖ' {
		return r + kanaApart
	}
	return r
}

func foldLetter(r rune) rune {
	if r == waveDash {
		return '~'
	}
	return unicode.ToLower(hiragana(r))
}

// FoldCaseAndWidth gives one spelling to texts that differ only in upper and lower case, or in full and half width.
func FoldCaseAndWidth(text string) string { return strings.ToLower(norm.NFKC.String(text)) }

// FoldName also removes what else is easy to miss in a name: spaces, invisible characters, and "-" for "_".
func FoldName(name string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '-':
			return '_'
		case r > ' ' && r < utf8.RuneSelf:
			return r
		case unicode.IsSpace(r) || unicode.Is(unicode.Cf, r):
			return -1
		}
		return r
	}, FoldCaseAndWidth(name))
}

// Fold is for a search. Besides case and width, it takes hiragana and katakana for the same.
func Fold(text string) string {
	for i := range len(text) {
		if text[i] >= utf8.RuneSelf {
			return strings.Map(foldLetter, FoldCaseAndWidth(text))
		}
	}
	return strings.ToLower(text)
}

// usualWidth gives kana their full width, and Latin letters and signs their half.
func usualWidth(text string) string { return norm.NFC.String(width.Fold.String(text)) }

// Forms returns a text, and then the other ways in which it is usually written. They are for a search that compares exactly.
func Forms(text string) []string {
	usual := usualWidth(text)
	return distinct(text, usual, strings.Map(katakana, usual), strings.Map(hiragana, usual))
}

// Spellings returns the ways to write each character of a text. The first is one character, and the others may be two, such as ｶﾞ.
func Spellings(text string) [][]string {
	var all [][]string
	for _, r := range usualWidth(text) {
		letters := []rune{r, foldLetter(r), katakana(r)}
		for other := unicode.SimpleFold(r); other != r; other = unicode.SimpleFold(other) {
			letters = append(letters, other)
		}
		if r == '~' {
			letters = append(letters, waveDash)
		}
		var ways []string
		for _, letter := range letters {
			whole, parts := string(letter), string(letter)
			if unicode.In(letter, unicode.Hiragana, unicode.Katakana) {
				parts = norm.NFD.String(whole)
			}
			ways = append(ways, whole, width.Widen.String(whole), parts, width.Narrow.String(parts))
		}
		all = append(all, distinct(ways...))
	}
	return all
}

func distinct(texts ...string) (kept []string) {
	for _, text := range texts {
		if !slices.Contains(kept, text) {
			kept = append(kept, text)
		}
	}
	return kept
}
