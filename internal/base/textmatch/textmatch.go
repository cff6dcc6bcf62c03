// Package textmatch says which spellings a search takes for the same: upper and lower case,
// full and half width, hiragana and katakana.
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

// Fold gives all spellings of a text the same one.
func Fold(text string) string {
	for i := range len(text) {
		if text[i] >= utf8.RuneSelf {
			return strings.Map(foldLetter, norm.NFKC.String(text))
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
