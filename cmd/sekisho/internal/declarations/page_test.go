package declarations

import (
	"errors"
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/cmd/sekisho/internal/people"
	"github.com/sekisho-go/sekisho/internal/editing/language"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

const forThePage = `kinds:
  comic: {table: comics}
operations:
  comic.read: {kind: comic, needs: [comic, read]}
people:
  table: staff
  label: name
  login: email
  soft_delete: left_at
labels:
  ja:
    kinds: {comic: 作品}
    operations: {comic.read: 作品を読む}
    roles:
      editor:
        name: 編集者
        description: >
          Edits
          comics.
      chief: 編集長
    objects: {price: 価格}
    actions: {read: 閲覧}
`

func TestLabelsAreReadByLanguage(t *testing.T) {
	file := read(t, forThePage)
	type labels = map[string]language.Label
	want := map[language.Language]language.Labels{language.Japanese: {
		Kinds: labels{"comic": {Name: "作品"}}, Operations: labels{"comic.read": {Name: "作品を読む"}},
		Roles:   labels{"editor": {Name: "編集者", Description: "Edits comics."}, "chief": {Name: "編集長"}},
		Objects: labels{"price": {Name: "価格"}}, Actions: labels{"read": {Name: "閲覧"}},
	}}
	if diff := cmp.Diff(want, file.Labels()); diff != "" || file.Err() != nil {
		t.Error(diff, file.Err())
	}
}

func staff(t *testing.T, db *gorm.DB) {
	t.Helper()
	for _, statement := range []string{
		"CREATE TABLE staff (id bigint PRIMARY KEY, name varchar(40), email varchar(40), left_at timestamp NULL)",
		`INSERT INTO staff VALUES (1, 'Ann Lee', 'ann@example.com', NULL), (2, '100% Bob', 'twins@example.com', NULL), (3, NULL, 'twins@example.com', NULL),
			(4, 'Ann Gone', 'gone@example.com', '2020-01-01 00:00:00'), (5, 'Old Ann', 'ann@example.com', '2020-01-01 00:00:00')`,
	} {
		if err := db.Exec(statement).Error; err != nil {
			t.Fatal(err)
		}
	}
}

func openPeople(t *testing.T, db *gorm.DB, text string, bare bool) (*people.Directory, error) {
	t.Helper()
	directory, err := read(t, text).OpenPeople(t.Context(), db, people.Config{Timeout: time.Minute, Logger: slog.New(slog.DiscardHandler), BareSubjects: bare})
	if directory != nil {
		t.Cleanup(func() { _ = directory.Close() })
	}
	return directory, err
}

func TestAMistakeInPeopleOrLabelsHasItsLine(t *testing.T) {
	db := testdb.SQLite(t)
	staff(t, db)
	for _, c := range []struct{ old, new, says string }{
		{"table: staff", "table: stuff", "line 6: people: its table stuff cannot be read"},
		{"label: name", "label: nom", "line 7: people: the column staff.nom cannot be read"},
		{"label: name", "lable: name", `line 7: people: unknown key "lable"`},
		{"login: email", "login: mail", "line 8: people: the column staff.mail cannot be read"},
		{"login: email", "login: id", "line 8: people: login must be text, unlike the column staff.id"},
		{"  ja:", "  fr:", `line 11: labels: the language "fr" is not one of`},
		{"{comic: 作品}", "{comix: 作品}", `line 12: labels: no kind is named "comix"; the nearest is "comic"`},
		{"{comic.read: 作", "{comic.raed: 作", `line 13: labels: no operation is named "comic.raed"`},
		{"chief: 編集長", "chief: 編集者", `line 20: labels: "editor" and "chief" are both called`},
		{"chief: 編集長", "chief: {}", `line 20: labels: "chief" has neither a name nor a description`},
		{"chief: 編集長", `chief: "a\nb"`, "line 20: labels: the label of \"chief\" must be UTF-8 text on one line"},
		{"chief: 編集長", "chief:", "line 20: labels: a label must be a name, but is empty"},
	} {
		_, err := openPeople(t, db, strings.Replace(forThePage, c.old, c.new, 1), false)
		if err == nil || !strings.HasPrefix(err.Error(), "f.yaml: "+c.says) || strings.Contains(err.Error(), "\n") {
			t.Errorf("%q: want only %s, got %v", c.new, c.says, err)
		}
	}
}

func TestPeopleHaveNamesAndLogins(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		staff(t, db)
		for _, prefix := range []string{"user:", ""} {
			directory, err := openPeople(t, db, forThePage, prefix == "")
			if err != nil {
				t.Fatal(err)
			}
			names, err := directory.Names(t.Context(), []string{prefix + "1", prefix + "01", prefix + "3", prefix + "4", prefix + "9", "editor", "login:ann@example.com"})
			if diff := cmp.Diff(map[string]string{prefix + "1": "Ann Lee", prefix + "3": prefix + "3"}, names); diff != "" || err != nil {
				t.Error(diff, err)
			}
			for text, want := range map[string]people.Person{"aNN": {Subject: prefix + "1", Name: "Ann Lee"}, "%": {Subject: prefix + "2", Name: "100% Bob"}, "3": {Subject: prefix + "3"}} {
				if found, err := directory.Search(t.Context(), text, 10); err != nil || len(found) != 1 || found[0] != want {
					t.Errorf("the search for %q found %v: %v", text, found, err)
				}
			}
			if id, err := directory.IDOf(t.Context(), "ann@example.com"); id != "1" || err != nil {
				t.Errorf("Ann is %q: %v", id, err)
			}
			for _, login := range []string{"1", "ANN@example.com", "ánn@example.com", "ann@example.com ", "twins@example.com", "gone@example.com", "' OR ''='", "\xff"} {
				if id, err := directory.IDOf(t.Context(), login); !errors.Is(err, people.ErrUnknown) {
					t.Errorf("the login %q is %q: %v", login, id, err)
				}
			}
		}
	})
}
