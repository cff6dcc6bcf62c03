package schema_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
)

// lacking returns the statements that start-up suggests.
func lacking(t *testing.T, db *gorm.DB, config sekisho.Config) (statements []string) {
	t.Helper()
	var err error
	if config.Adapter, err = adapter.New(t.Context(), testdb.Open(t, "sqlite::memory:"), adapter.Config{}); err != nil { // for speed
		t.Fatal(err)
	}
	for _, advice := range check.Of(open(t, db, config)).Advice() {
		if advice.CreateIndex != "" && strings.HasSuffix(advice.Text, advice.CreateIndex) {
			statements = append(statements, advice.CreateIndex)
		}
	}
	return statements
}

// mend compares the suggested tables and columns, and demands that the statements run and leave nothing to suggest.
func mend(t *testing.T, db *gorm.DB, config sekisho.Config, want ...string) {
	t.Helper()
	statements := lacking(t, db, config)
	var got []string
	for _, statement := range statements {
		_, on, _ := strings.Cut(statement, " ON ")
		got = append(got, strings.NewReplacer("`", "", `"`, "", "(191)", "", ";", "").Replace(on))
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	run(t, db, statements...)
	if left := lacking(t, db, config); left != nil {
		t.Errorf("still suggests %q", left)
	}
}

func granting(grants ...matcher.TableGrant) sekisho.Config {
	config := quiet()
	config.TableGrants = grants
	return config
}

func TestStartUpNamesEachMissingIndex(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		long := "members_" + strings.Repeat("é", 25)
		run(t, db,
			"CREATE TABLE spaces (id integer PRIMARY KEY)",
			"CREATE TABLE folders (id integer PRIMARY KEY, parent_id bigint, space_id bigint)",
			"CREATE TABLE docs (id integer PRIMARY KEY, folder_id bigint, author_id bigint, state bigint)",
			"CREATE TABLE members (space_id bigint, user_id bigint, PRIMARY KEY (space_id, user_id))",
			"CREATE TABLE teams (user_id bigint, team_id bigint, PRIMARY KEY (user_id, team_id))",
			"CREATE TABLE shares (folder_id bigint, team_id bigint)",
			"CREATE TABLE terms (doc_id bigint)",
			"CREATE TABLE staff (id integer PRIMARY KEY)",
			"CREATE TABLE "+db.Statement.Quote("order")+" ("+db.Statement.Quote("user")+" text)",
			"CREATE TABLE "+long+" (login varchar(1000), owner varchar(20))",
			"CREATE VIEW guests AS SELECT user_id, space_id FROM members",
			"CREATE INDEX by_state ON docs (state, author_id)")
		space := matcher.Domain[int64]("space", "spaces")
		folder := matcher.Domain[int64]("folder", "folders").Nests("parent_id").In(space, "space_id")
		doc := matcher.Resource[int64]("doc", "docs").In(folder, "folder_id")
		mend(t, db, granting(
			doc.Grants().Named("authors").User("author_id").Role("author"),
			doc.Grants().Named("authors again").User("author_id").Role("reader"),
			doc.Grants().Named("public").Where("state", 1).Subject("anyone").Role("reader"),
			matcher.Table("members").User("user_id").Role("reader").On(space, "space_id"),
			matcher.Table("guests").User("user_id").Role("reader").On(space, "space_id"),
			matcher.Table("teams").User("user_id").RoleFrom("team_id", "team:"),
			matcher.Table("shares").SubjectFrom("team_id", "team:").Role("writer").On(folder, "folder_id"),
			matcher.Table("terms").Subject("anyone").Role("reader").On(doc, "doc_id"),
			matcher.Table("staff").User("id").Role("staff"),
			matcher.Table("order").User("user").Role("buyer"),
			matcher.Table(long).Named("a").User("login").Role("a"),
			matcher.Table(long).Named("b").User("owner").Role("b"),
		), "docs (author_id, id)", "members (user_id, space_id)", "shares (team_id, folder_id)", "shares (folder_id, team_id)", "terms (doc_id)",
			"order (user)", long+" (login)", long+" (owner)", "folders (parent_id)", "folders (space_id)")
	})
}

func TestOnlyAnIndexThatFindsEveryRowCounts(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		// Each has the name that the advice would choose.
		const on = "CREATE INDEX idx_members_login ON members "
		serving, idle := []string{on + "(login, level)"}, []string{on + "(level, login)"}
		switch {
		case db.Name() != "mysql":
			serving = append(serving, on+"(login) WHERE deleted_at IS NULL", on+`(login) where ("login" is not null and deleted_at is null)`)
			idle = append(idle, on+"(lower(login))", on+"(login) WHERE level = 1", on+"(login) WHERE deleted_at IS NULL AND level IS NULL",
				on+"(login) WHERE deleted_at IS NOT NULL")
		case testdb.IsMariaDB(t, db):
			idle = append(idle, on+"(login) IGNORED", "CREATE FULLTEXT INDEX idx_members_login ON members (login)")
		default:
			idle = append(idle, on+"(login) INVISIBLE", on+"((lower(login)))")
		}
		if db.Name() == "postgres" {
			serving, idle = append(serving, on+"USING hash (login)"), append(idle, on+`(login COLLATE "POSIX")`, on+"USING brin (login)")
		}
		config := granting(matcher.Table("members").User("login").Role("reader").SoftDelete("deleted_at"))
		for _, index := range slices.Concat(serving, idle) {
			t.Run(strings.TrimPrefix(index, on), func(t *testing.T) {
				run(t, db, "DROP TABLE IF EXISTS members", "CREATE TABLE members (login varchar(20), level bigint, deleted_at date)", index)
				if slices.Contains(serving, index) {
					mend(t, db, config)
				} else {
					mend(t, db, config, "members (login)")
				}
			})
		}
	})
}

func TestAnIndexIsSuggestedInTheTablesOwnSchema(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		table, shown := "main.members", "members"
		switch db.Name() {
		case "postgres":
			run(t, db, "CREATE SCHEMA app")
			table, shown = "app.members", "app.members"
		case "mysql":
			table = db.Migrator().CurrentDatabase() + ".members"
			shown = table
		}
		run(t, db, "CREATE TABLE "+table+" (user_id bigint)")
		mend(t, db, granting(matcher.Table(table).User("user_id").Role("reader")), shown+" (user_id)")
	})
}

func TestPlainKindsGetNoQueryAboutIndexes(t *testing.T) {
	asked := 0
	db := testdb.Watched(t, testdb.URL(t, "sqlite"), func(statement string) { asked += strings.Count(statement, "pragma_index_list") })
	run(t, db, "CREATE TABLE spaces (id bigint PRIMARY KEY)", "CREATE TABLE folders (id bigint PRIMARY KEY, space_id bigint, parent_id bigint)")
	folder := matcher.Domain[int64]("folder", "folders").In(matcher.Domain[int64]("space", "spaces"), "space_id")
	if got := lacking(t, db, quiet(reading(folder))); got != nil || asked != 0 {
		t.Errorf("asked %d times, and suggests %q", asked, got)
	}
	if got := lacking(t, db, quiet(reading(folder.Nests("parent_id")))); len(got) != 2 || asked != 1 {
		t.Errorf("with a nest, asked %d times, and suggests %q", asked, got)
	}
}

func TestStartUpWarnsOfAKeyThatTwoRowsCouldShare(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		run(t, db,
			"CREATE TABLE desks (id integer PRIMARY KEY, org_id integer, slug varchar(20), code varchar(20), UNIQUE (org_id, slug))",
			"CREATE TABLE seats (org_id integer, id integer, desk_code varchar(20), PRIMARY KEY (org_id, id))",
			"CREATE TABLE tags (id integer PRIMARY KEY, slug varchar(20), deleted integer NOT NULL, UNIQUE (slug, deleted))",
			"CREATE TABLE rooms (id integer PRIMARY KEY, slug varchar(20) UNIQUE)")
		config := quiet()
		desk := matcher.Domain[string]("desk", "desks").Key("slug")
		config.Kinds = []matcher.AnyKind{
			matcher.Resource[int64]("seat", "seats").In(desk, "desk_code").References("code"),
			matcher.Domain[string]("tag", "tags").Key("slug").SoftDelete("deleted"),
			matcher.Domain[string]("room", "rooms").Key("slug"),
		}
		mend(t, db, config, "desks (slug)", "seats (id)", "desks (code)")
	})
}
