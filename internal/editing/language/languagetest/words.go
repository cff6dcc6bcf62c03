// Package languagetest holds the page's texts to words that someone who is no programmer knows.
package languagetest

import (
	"fmt"
	"regexp"

	"github.com/sekisho-go/sekisho/internal/editing/language"
)

var (
	jargon = regexp.MustCompile(`(?i)\b(rows?|domains?|revisions?)\b|policy, (Edit|Watch)|\bin \*`)
	// 行 is a row where it stands alone. A file's 3行目, 実行 and 行う are not.
	japaneseJargon = regexp.MustCompile(`ドメイン|リビジョン|ポリシー|レコード|サブジェクト|(^|[^\p{Han}])行($|[^\p{Han}いうえおわっきくけこ])`)
	english        = regexp.MustCompile(`\b[A-Za-z][a-z]+ [a-z]{2,}\b`)
	// What is quoted is someone's input, or what a file must hold.
	quoted = regexp.MustCompile(`“[^”]*”|「[^」]*」|<code>.*?</code>`)
)

// Fault says what is wrong with a text that the page shows in l, if anything.
func Fault(l language.Language, text string) string {
	own := quoted.ReplaceAllString(text, "")
	if word := jargon.FindString(own) + japaneseJargon.FindString(own); word != "" {
		return fmt.Sprintf("the jargon %q", word)
	}
	if words := english.FindString(own); words != "" && l == language.Japanese {
		return fmt.Sprintf("the English %q", words)
	}
	return ""
}
