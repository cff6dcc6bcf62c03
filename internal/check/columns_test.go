package check_test

import (
	"database/sql"
	"encoding/json"
	"errors"
	"slices"
	"testing"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

type set = map[string]any

func TestAChangeNeedsTheRightsOfItsColumns(t *testing.T) {
	two := DepartmentID(2)
	denied, invalid := sekisho.ErrDenied, sekisho.ErrInvalid
	cases := []struct {
		subject sekisho.Subject
		set     set
		want    error
	}{
		{"user:7", set{"title": "x"}, nil},
		{"user:7", set{"title": "x", "official": false}, denied},
		{"user:7", set{"official": nil}, denied},
		{"user:7", set{"OFFICIAL": true}, denied},
		{"user:7", set{"DepartmentID": 1}, denied},
		{"user:8", set{"official": false}, nil},
		{"user:8", set{"department_id": 1}, nil},
		{"user:8", set{"department_id": 2}, denied},
		{"user:8", set{"DepartmentID": &two}, denied},
		{"user:8", set{"department_id": nil}, denied},
		{"user:8", set{"department_id": (*int64)(nil)}, denied},
		{"user:8", set{"department_id": sql.NullInt64{Int64: 1}}, denied},
		{"user:6", set{"department_id": 1}, nil},
		{"user:6", set{"department_id": json.Number("2")}, nil},
		{"user:6", set{"department_id": sql.NullInt64{Int64: 2, Valid: true}}, nil},
		{"user:6", set{"department_id": nil}, denied},
		{"user:9", set{"department_id": nil}, nil},
		{"user:9", set{"department_id": 999}, denied},
		{"user:9", nil, invalid},
		{"user:9", set{}, invalid},
		{"user:9", set{"id": 2}, invalid},
		{"user:9", set{"deleted_at": 2}, invalid},
		{"user:9", set{"comics.official": true}, invalid},
		{"user:9", set{"department_id": 1, "DepartmentID": 2}, invalid},
		{"user:9", set{"department_id": 2.0}, invalid},
		{"user:9", set{"department_id": "2abc"}, invalid},
		{"user:9", set{"department_id": ""}, invalid},
		{"user:9", set{"department_id": true}, invalid},
		{"user:9", set{"department_id": gorm.Expr("2")}, invalid},
	}
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		authz := Manga(t, db, sekisho.Config{})
		Apply(t, authz, sekisho.Change{Add: RowsOf("g, user:6, chief, comic:1\ng, user:6, editor, department:2")})
		for _, c := range cases {
			if err := EditComic.AuthorizeUpdate(t.Context(), authz, c.subject, c.set, 1); !errors.Is(err, c.want) {
				t.Errorf("%s sets %v: got %v, want %v", c.subject, c.set, err, c.want)
			}
			e, err := EditComic.ExplainUpdate(t.Context(), authz, c.subject, c.set, 1)
			if e.Allowed != (c.want == nil) || (err != nil) != errors.Is(c.want, invalid) {
				t.Errorf("%s sets %v: explained as %s, %v", c.subject, c.set, e, err)
			}
		}
	})
}

func TestAMoveMustBeAllowedAtItsDestination(t *testing.T) {
	authz := Manga(t, testdb.SQLite(t), sekisho.Config{})
	ctx := t.Context()
	for name, c := range map[string]struct{ got, want error }{
		"within the department":   {EditEpisode.AuthorizeUpdate(ctx, authz, "user:8", set{"comic_id": 3}, 11), nil},
		"to another department":   {EditEpisode.AuthorizeUpdate(ctx, authz, "user:8", set{"comic_id": 2}, 11), sekisho.ErrDenied},
		"from another department": {EditEpisode.AuthorizeUpdate(ctx, authz, "user:8", set{"comic_id": 1}, 11, 21), sekisho.ErrDenied},
		"to a deleted comic":      {EditEpisode.AuthorizeUpdate(ctx, authz, "user:9", set{"comic_id": 6}, 11), sekisho.ErrDenied},
		"delegated":               {ChangeTerm.AuthorizeUpdate(ctx, authz, "user:7", set{"episode_id": 12}, 111), nil},
		"delegated, forbidden":    {ChangeTerm.AuthorizeUpdate(ctx, authz, "user:7", set{"episode_id": 21}, 111), sekisho.ErrDenied},
		"against the condition":   {ChangeTerm.AuthorizeUpdate(ctx, authz, "user:9", set{"episode_id": 31}, 111), sekisho.ErrDenied},
		"delegated, to nothing":   {ChangeTerm.AuthorizeUpdate(ctx, authz, "user:9", set{"episode_id": nil}, 111), sekisho.ErrDenied},
	} {
		if !errors.Is(c.got, c.want) {
			t.Errorf("%s: got %v, want %v", name, c.got, c.want)
		}
	}
}

func TestSettableNamesTheColumnsForAForm(t *testing.T) {
	authz := Manga(t, testdb.SQLite(t), sekisho.Config{})
	Apply(t, authz, sekisho.Change{Add: RowsOf("p, user:4, *, comic.official, Edit")})
	for subject, want := range map[sekisho.Subject][]string{
		"user:7": {"title"},
		"user:8": {"title", "official", "department_id"},
		"user:4": nil, // a column's permission is worth nothing without the operation's
	} {
		if got := Must(EditComic.Settable(t.Context(), authz, subject, 1)); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", subject, got, want)
		}
	}
}
