package language_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/base/phrase"
	"github.com/sekisho-go/sekisho/internal/editing/language"
)

func TestPreferred(t *testing.T) {
	for header, want := range map[string]language.Language{
		"": "en", "*": "en", "fr": "en", "nonsense;;q=x": "en", "jam": "en",
		"ja": "ja", "ja-JP,ja;q=0.9,en;q=0.8": "ja", "en-US,ja;q=0.5": "en", "zh,ja;q=0.8,en;q=0.5": "ja", "en;q=0.2,JA": "ja", "ja;q=0,en": "en",
	} {
		if got := language.Preferred(header); got != want {
			t.Errorf("%q gives %q, want %q", header, got, want)
		}
	}
}

func TestTell(t *testing.T) {
	blank := fault.Invalid("value %d is blank", 2)
	for _, c := range []struct {
		name              string
		err               error
		english, japanese string
	}{
		{"one within another", fault.Invalid("line %d: %s", 1200, blank), "line 1,200: value 2 is blank", "1,200行目：2番目の値が空欄です"},
		{"an argument left out", phrase.New("row %d does not fit the model: %v", 9, errors.New("x")), "this does not fit the application's rules: x", "アプリケーションの判定ルールに合っていません。x"},
		{"a constant error", errors.New("history has no such revision"), "history has no such change", "その変更は変更履歴にありません"},
		{"input that looks like a format", phrase.New("%q", "%s {1} ${x}\u200b"), `“%s {1} ${x}\u200b”`, `「%s {1} ${x}\u200b」`},
		{"a host's own text", fmt.Errorf("100%% %w", errors.New("{1}")), "100% {1}", "100% {1}"},
		{"a huge value", phrase.New("%q", strings.Repeat("あ", 500)), "“" + strings.Repeat("あ", 400) + "…”", "「" + strings.Repeat("あ", 400) + "…」"},
		{"a time", phrase.New("%s", phrase.Time(time.Unix(0, 0).UTC())), "\u20681970-01-01T00:00:00Z\u2069", "\u20681970-01-01T00:00:00Z\u2069"},
	} {
		message := language.Recall(c.err, c.err.Error())
		for l, want := range map[language.Language]string{"": c.err.Error(), language.English: c.english, language.Japanese: c.japanese} {
			if got := l.Tell(message, nil); got != want {
				t.Errorf("%s in %q: got %q, want %q", c.name, l, got, want)
			}
		}
	}
}
