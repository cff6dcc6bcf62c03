package lint_test

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/sekisho-go/sekisho/internal/editing/lint"
)

func TestRespelled(t *testing.T) {
	for meant, names := range map[string][]string{
		"user:7":     {"user：7", "ｕｓｅｒ:7", "user:７", "ｕｓｅｒ：７", "user: 7", "user :7", "user：　7", "user;7", "user；7", "User:7", "user∶7", "user﹕7", "user:7\u200b", "\ufeffuser:7"},
		"user:田中":    {"user：田中", "user: 田中"},
		"comic:1":    {"comic：1", "comic:１", "comic: 1"},
		"team:夜勤（Ａ）": {"team：夜勤（Ａ）"},
		"*":          {"＊"},
		// These are names of their own.
		"": {"user:7", "user:Yui Nakamura", "user:Yui", "チーム：夜勤", "team:夜勤（Ａ）", "Team:night", "Note: see this", "a;b", "校正担当", "Yui Nakamura", "user:山田　花子", "user:a:b：c", "user:👨‍👩‍👧"},
	} {
		for _, name := range names {
			want := meant
			if meant == "" {
				want = name
			}
			if got := lint.Respelled(name, "user:"); got != want {
				t.Errorf("%q is respelled as %q, want %q", name, got, want)
			}
		}
	}
}

func TestALookAlikeIsFoundOnceInEachPlaceOfAName(t *testing.T) {
	for _, line := range []string{"g user：7 editor comic:1", "g user:8 editor comic：1", "g user:8 editor ＊", "p user：7 * comic Watch", "p editor ＊ comic Watch"} {
		got := summary(lint.Run(stored("p editor * comic Edit", "g user:7 editor comic:1", line), standard(t), now, "user:"))
		if diff := cmp.Diff([]string{"look-alike 1 " + line}, got); diff != "" {
			t.Error(diff)
		}
	}
	if got := lint.Run(stored("p editor * note：1 Edit"), standard(t), now, "user:"); len(got) > 0 {
		t.Errorf("an object is free text, but has %v", got)
	}
}
