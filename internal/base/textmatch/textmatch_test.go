package textmatch

import "testing"

func TestEachFoldIgnoresOnlyItsOwnDifferences(t *testing.T) {
	for _, c := range []struct {
		a, b                       string
		caseAndWidth, name, search bool
	}{
		{"Editor", "editor", true, true, true},
		{"ｅｄｉｔｏｒ", "editor", true, true, true},
		{"ｶﾞ", "ガ", true, true, true},
		{"read-all", "read_all", false, true, false},
		{"read all", "readall", false, true, false},
		{"read\u200b", "read", false, true, false},
		{"カナ", "かな", false, false, true},
		{"1〜2", "1~2", false, false, true},
		{"team:1", "team:2", false, false, false},
	} {
		same := func(fold func(string) string) bool { return fold(c.a) == fold(c.b) }
		got, want := [...]bool{same(FoldCaseAndWidth), same(FoldName), same(Fold)}, [...]bool{c.caseAndWidth, c.name, c.search}
		if got != want {
			t.Errorf("%q and %q are the same by case and width, as names, in a search: %v, want %v", c.a, c.b, got, want)
		}
	}
}
