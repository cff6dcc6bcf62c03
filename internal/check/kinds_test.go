package check_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
)

func TestAStringIDMeansExactlyOneRow(t *testing.T) {
	team := matcher.Domain[string]("team", "teams").Key("slug")
	page := matcher.Domain[string]("page", "pages").Key("slug").In(team, "team")
	read := sekisho.Define("page.read", page).Needs("page", "read").Only(page.Where("state", "live", "it's ?", nil))
	odd := []string{"x/team:blue", `a"b\c,{d}`, "it's ?", "NULL", "第一話"}

	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		// MariaDB's default collation ignores case and trailing spaces.
		ExecAll(t, db, `CREATE TABLE teams (slug VARCHAR(50) PRIMARY KEY);
			CREATE TABLE pages (slug VARCHAR(50) PRIMARY KEY, team VARCHAR(50), state VARCHAR(50));
			INSERT INTO teams VALUES ('red'), ('blue');
			INSERT INTO pages VALUES ('home', 'red', 'live'), ('draft', 'red', 'draft')`)
		many := slices.Clone(odd)
		for i := range 100 {
			many = append(many, fmt.Sprint("page", i))
		}
		for _, slug := range many {
			if err := db.Exec("INSERT INTO pages VALUES (?, 'red', NULL)", slug).Error; err != nil {
				t.Fatal(err)
			}
		}
		authz := Start(t, db, sekisho.Config{Operations: []sekisho.AnyOperation{read}})
		Apply(t, authz, sekisho.Change{Add: RowsOf(`
			p, reader, *, page, read
			g, user:red, reader, team:red
			g, user:blue, reader, team:blue
			g, user:upper, reader, page:HOME
			g, user:all, reader, *`)})

		Expect(t, Allow, read, authz, "user:red", odd...)
		Expect(t, Allow, read, authz, "user:red", many...)
		Expect(t, Deny, read, authz, "user:red", "draft")
		Expect(t, Deny, read, authz, "user:blue", "x/team:blue")
		Expect(t, Deny, read, authz, "user:upper", "home")
		for _, spelling := range []string{"HOME", "home "} {
			Expect(t, Deny, read, authz, "user:all", spelling)
			Expect(t, Deny, read, authz, "user:upper", spelling)
		}
		if got := Must(read.Filter(t.Context(), authz, "user:all", "HOME", "page1")); !slices.Equal(got, []string{"page1"}) {
			t.Errorf("got %v", got)
		}
		for _, bad := range []string{"", "a\x00b", "\xff"} {
			if _, err := read.Can(t.Context(), authz, "user:all", bad); !errors.Is(err, sekisho.ErrInvalid) {
				t.Errorf("%q: %v", bad, err)
			}
		}
	})
}

func TestAKeyThatFindsTwoRowsIsNeverAllowed(t *testing.T) {
	db := testdb.SQLite(t)
	ExecAll(t, db, `CREATE TABLE teams (id INTEGER PRIMARY KEY); INSERT INTO teams VALUES (1), (2);
		CREATE TABLE pages (slug TEXT COLLATE NOCASE, team INTEGER);
		INSERT INTO pages VALUES ('home', 1), ('HOME', 2), ('twin', 1), ('twin', 2)`)
	page := matcher.Resource[string]("page", "pages").Key("slug").In(matcher.Domain[int]("team", "teams"), "team")
	edit := sekisho.Define("page.edit", page).Needs("page", "edit")
	authz := Start(t, db, sekisho.Config{Operations: []sekisho.AnyOperation{edit}})
	Apply(t, authz, sekisho.Change{Add: RowsOf("p, user:1, team:1, page, edit\np, user:2, team:2, page, edit")})
	for _, subject := range []sekisho.Subject{"user:1", "user:2"} {
		for _, slug := range []string{"home", "twin"} {
			if allowed, err := edit.Can(t.Context(), authz, subject, slug); allowed || err == nil {
				t.Errorf("%s on %s: got %v, %v", subject, slug, allowed, err)
			}
		}
	}
}

func TestIDsThatTheColumnCannotHoldAreMissing(t *testing.T) {
	known := uuid.MustParse("0b0c7d0e-5a1f-4c3b-9d2e-8f7a6b5c4d3e")
	byUUID := sekisho.Define("a", matcher.Domain[uuid.UUID]("file", "files")).Needs("any", "read")
	byText := sekisho.Define("b", matcher.Domain[string]("blob", "files")).Needs("any", "read")
	wide := sekisho.Define("c", matcher.Domain[uint64]("small", "smalls")).Needs("any", "read")
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		column := map[string]string{"sqlite": "TEXT", "mysql": "CHAR(36)", "postgres": "UUID"}[db.Name()]
		ExecAll(t, db, "CREATE TABLE files (id "+column+" PRIMARY KEY); INSERT INTO files VALUES ('"+known.String()+"');"+
			"CREATE TABLE smalls (id INTEGER PRIMARY KEY); INSERT INTO smalls VALUES (1), (-1)")
		authz := Start(t, db, sekisho.Config{Operations: []sekisho.AnyOperation{byUUID, byText, wide}})
		Apply(t, authz, sekisho.Change{Add: RowsOf("p, user:1, *, any, read")})
		Expect(t, Allow, byUUID, authz, "user:1", known)
		Expect(t, Deny, byUUID, authz, "user:1", known, uuid.Nil)
		Expect(t, Allow, byText, authz, "user:1", known.String())
		Expect(t, Deny, byText, authz, "user:1", "not a uuid")
		Expect(t, Allow, wide, authz, "user:1", 1)
		for _, id := range []uint64{1 << 40, math.MaxUint64} {
			Expect(t, Deny, wide, authz, "user:1", id)
			Expect(t, Deny, wide, authz, "user:1", 1, id)
		}
	})
}

func TestAKindMayComeFromAFunction(t *testing.T) {
	var calls [][]ComicID
	var failure error
	remote := matcher.Domain[ComicID]("comic", "").In(Department, "").
		From(func(_ context.Context, ids []ComicID) (map[ComicID]string, error) {
			calls = append(calls, slices.Sorted(slices.Values(ids)))
			return map[ComicID]string{1: "1", 2: "2", 3: "9", 4: "", 5: "01"}, failure
		})
	edit := sekisho.Define("episode.edit", matcher.Resource[EpisodeID]("episode", "episodes").In(remote, "comic_id")).Needs("episode", "Edit")
	db := testdb.SQLite(t)
	ExecAll(t, db, MangaTables+";"+MangaRows)
	authz := Start(t, db, sekisho.Config{Operations: []sekisho.AnyOperation{edit}})
	Apply(t, authz, sekisho.Change{Add: RowsOf(MangaPolicy)})

	all := []EpisodeID{11, 12, 21, 31, 41, 51, 61, 1, 999}
	for subject, want := range map[sekisho.Subject][]EpisodeID{"user:7": {11, 12}, "user:8": {11, 12}, "user:9": {11, 12, 21, 41, 1}} {
		calls = nil
		if got := Must(edit.Filter(t.Context(), authz, subject, all...)); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", subject, got, want)
		}
		if len(calls) != 1 || !slices.Equal(calls[0], []ComicID{1, 2, 3, 4, 5, 6}) {
			t.Errorf("the function was called with %v", calls)
		}
	}
	failure = errors.New("the service is down")
	if allowed, err := edit.Can(t.Context(), authz, "user:9", 11); allowed || !errors.Is(err, sekisho.ErrUnavailable) || !errors.Is(err, failure) {
		t.Errorf("got %v, %v", allowed, err)
	}
}

func TestTheErrorOfAHostsFunctionIsNoVerdict(t *testing.T) {
	var failure error
	remote := matcher.Domain[int]("remote", "").From(func(context.Context, []int) (map[int]string, error) { return nil, failure })
	use := sekisho.Define("remote.use", remote).Needs("remote", "Use")
	authz := Manga(t, testdb.SQLite(t), sekisho.Config{
		Operations: []sekisho.AnyOperation{use},
		Model:      ModelWith("m = ", "m = active(r.sub) && "),
		Functions:  map[string]func(...any) (any, error){"active": func(...any) (any, error) { return nil, failure }},
	})
	for _, class := range []error{sekisho.ErrDenied, sekisho.ErrInvalid} {
		failure = fmt.Errorf("asking another service: %w", class)
		for _, err := range []error{use.Authorize(t.Context(), authz, "user:9", 1), EditEpisode.Authorize(t.Context(), authz, "user:9", 11)} {
			if !errors.Is(err, sekisho.ErrUnavailable) || errors.Is(err, class) || !strings.Contains(err.Error(), failure.Error()) {
				t.Errorf("%q must be unavailable, and nothing else", err)
			}
		}
	}
}
