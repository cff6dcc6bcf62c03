package draft

import (
	"log/slog"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/cmd/sekisho/internal/declarations"
	"github.com/sekisho-go/sekisho/cmd/sekisho/internal/people"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

// create runs statements whose names are in double quotes.
func create(t *testing.T, db *gorm.DB, statements ...string) {
	t.Helper()
	for _, statement := range statements {
		if db.Name() == "mysql" {
			statement = strings.ReplaceAll(statement, `"`, "`")
		}
		if err := db.Exec(statement).Error; err != nil {
			t.Fatalf("%s: %v", statement, err)
		}
	}
}

func load(t *testing.T, db *gorm.DB, text string) *check.Checker {
	t.Helper()
	file, err := declarations.Read("draft.yaml", strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	store, err := adapter.New(t.Context(), testdb.SQLite(t), adapter.Config{})
	if err != nil {
		t.Fatal(err)
	}
	quiet := slog.New(slog.DiscardHandler)
	authz, err := file.Open(t.Context(), db, sekisho.Config{Adapter: store, Logger: quiet, CompareEvery: -1})
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	t.Cleanup(func() { _ = authz.Close() })
	if directory, err := file.OpenPeople(t.Context(), db, people.Config{Logger: quiet}); err != nil {
		t.Fatalf("%v\n%s", err, text)
	} else if directory != nil {
		_ = directory.Close()
	}
	return check.Of(authz)
}

func drafted(t *testing.T, db *gorm.DB) (string, *check.Checker) {
	t.Helper()
	made, err := Of(t.Context(), db, "casbin_rule")
	if err != nil {
		t.Fatal(err)
	}
	checker := load(t, db, made.Text)
	if everyone, signedIn := checker.Everyone(); len(checker.DeclaredGrants()) > 0 || everyone+signedIn != "" {
		t.Errorf("the draft grants something:\n%s", made.Text)
	}
	if len(checker.Kinds()) != made.Kinds {
		t.Errorf("the draft counts %d kinds, and has %d", made.Kinds, len(checker.Kinds()))
	}
	return made.Text, checker
}

func mustSay(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("the draft lacks:\n%s", part)
		}
	}
	if t.Failed() {
		t.Log(text)
	}
}

var tracker = []string{
	`CREATE TABLE users (id bigint PRIMARY KEY, email varchar(80) NOT NULL UNIQUE, full_name varchar(80), is_deleted boolean NOT NULL DEFAULT false)`,
	`CREATE TABLE projects (id bigint PRIMARY KEY, code varchar(20) NOT NULL UNIQUE, name varchar(80), deleted_at timestamp NULL)`,
	`CREATE TABLE folders (id bigint PRIMARY KEY, parent_id bigint, project_id bigint,
		FOREIGN KEY (parent_id) REFERENCES folders (id), FOREIGN KEY (project_id) REFERENCES projects (id))`,
	`CREATE TABLE "OrderItems" ("ItemNo" integer PRIMARY KEY, project varchar(20), author_id bigint, title text, deleted char(1),
		FOREIGN KEY (project) REFERENCES projects (code), FOREIGN KEY (author_id) REFERENCES users (id))`,
	`CREATE TABLE links (id bigint PRIMARY KEY, folder_id bigint, project_id bigint, can_delete boolean,
		FOREIGN KEY (folder_id) REFERENCES folders (id), FOREIGN KEY (project_id) REFERENCES projects (id))`,
	`CREATE TABLE project_members (project_id bigint, user_id bigint, level integer, deleted_at timestamp NULL, PRIMARY KEY (project_id, user_id),
		FOREIGN KEY (project_id) REFERENCES projects (id), FOREIGN KEY (user_id) REFERENCES users (id))`,
	`CREATE TABLE timesheets (id bigint PRIMARY KEY, del smallint NOT NULL DEFAULT 0, p bigint, u bigint, FOREIGN KEY (p, u) REFERENCES project_members (project_id, user_id))`,
	`CREATE TABLE notes (id bigint PRIMARY KEY, folder_id bigint, deleted_at timestamp NOT NULL)`,
	`CREATE TABLE events (what text)`,
	`CREATE VIEW open_projects AS SELECT id FROM projects`,
}

func TestForeignKeysBecomeParentsAndTheRestQuestions(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		create(t, db, tracker...)
		if _, err := adapter.New(t.Context(), db, adapter.Config{}); err != nil {
			t.Fatal(err)
		}
		text, checker := drafted(t, db)
		parents := map[string]string{}
		for _, kind := range checker.Kinds() {
			if parents[kind.Name] = ""; kind.Parent != nil {
				parents[kind.Name] = kind.Parent.Name
			}
		}
		for kind, want := range map[string]string{"user": "", "project": "", "folder": "project", "order_item": "project", "link": "", "timesheet": "", "note": ""} {
			if got, ok := parents[kind]; !ok || got != want {
				t.Errorf("%s lies in %q (declared: %t), want %q", kind, got, ok, want)
			}
		}
		if len(parents) != 7 || strings.Contains(text, "sekisho_") || strings.Contains(text, "casbin") {
			t.Errorf("the kinds are %v", parents)
		}
		mustSay(t, text,
			"people:\n  table: users\n  label: full_name\n  soft_delete: is_deleted\n", "  # login: email\n",
			"  project:\n    table: projects\n    label: name\n    soft_delete: deleted_at\n    domain: true\n",
			"    nests: parent_id\n    in: {kind: project, column: project_id}\n",
			"    table: OrderItems\n    key: ItemNo\n    label: title\n    in: {kind: project, column: project, references: code}\n",
			"# live_where: {deleted: VALUE}", "# live_where: {deleted_at: VALUE}", "# live_where: {can_delete: VALUE}", "    soft_delete: del\n",
			"Which of these does it lie in?", "    # in: {kind: folder, column: folder_id}\n", "    # in: {kind: project, column: project_id}\n",
			"# in: {kind: folder, column: folder_id}  # no foreign key says so",
			"(p, u) to project_members has several columns",
			`"project_members" is left out: its primary key has several columns`, `"events" is left out: it has no primary key`, `"open_projects" is left out: it is a view`,
			"  folder.write: {kind: folder, needs: [folder, write]}\n",
		)

		// The suggested grants work once a person takes them, and a deleted member stays out.
		before, suggested, _ := strings.Cut(text, "\ngrants:\n")
		suggested = strings.ReplaceAll(regexp.MustCompile(`(?m)^  # `).ReplaceAllString(suggested, "  "), "VALUE}", "N}")
		var names []string
		for _, grant := range load(t, db, before+"\ngrants:\n"+suggested).DeclaredGrants() {
			names = append(names, grant.Name)
		}
		if !slices.Equal(names, []string{"order_item_author", "project_members"}) {
			t.Errorf("the suggested grants are %q", names)
		}
		mustSay(t, text, "  #   domain: {kind: project, column: project_id}\n  #   soft_delete: deleted_at\n", "role: {column: level, values:")
	})
}

func TestASuggestedMembershipLeavesOutFormerMembers(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		const past, future = "'2020-01-01 00:00:00'", "'2037-01-01 00:00:00'"
		create(t, db, tracker[0], tracker[1],
			`CREATE TABLE project_members (project_id bigint, user_id bigint, "invitedBy" bigint, status varchar(9), starts_at timestamp NULL,
				"validUntil" timestamp NULL, revoked_at timestamp NULL, accepted_at timestamp NULL, trial_expiry bigint, created_at timestamp NULL,
				FOREIGN KEY (project_id) REFERENCES projects (id), FOREIGN KEY (user_id) REFERENCES users (id), FOREIGN KEY ("invitedBy") REFERENCES users (id))`,
			`INSERT INTO users (id, email) VALUES (1, 'a'), (2, 'b'), (3, 'c'), (4, 'd'), (5, 'e'), (6, 'f')`, `INSERT INTO projects (id, code) VALUES (1, 'p')`,
			`INSERT INTO project_members (project_id, user_id, "invitedBy", status, starts_at, "validUntil", revoked_at) VALUES
				(1, 1, 6, 'active', `+past+`, `+future+`, NULL), (1, 2, 6, 'invited', NULL, NULL, NULL), (1, 3, 6, 'active', `+future+`, NULL, NULL),
				(1, 4, 6, 'active', NULL, `+past+`, NULL), (1, 5, 6, 'active', NULL, NULL, `+past+`)`)
		text, _ := drafted(t, db)
		mustSay(t, text, "does not look at accepted_at", "does not look at trial_expiry", "times have no zone")

		before, suggested, _ := strings.Cut(text, "\ngrants:\n")
		checker := load(t, db, before+"\ngrants:\n"+strings.NewReplacer("\n  # ", "\n  ", "status: VALUE", "status: active").Replace(suggested))
		row := sekisho.Permission("project_member", "*", "project", "read")
		checker.Assume(checker.Model().NewIndex().Apply(nil, []adapter.StoredRow{{Row: row}}))
		op, _ := checker.Operation("project.read")
		if got, err := checker.WhoCan(t.Context(), check.Case{Operation: op, IDs: []string{"1"}}); err != nil || !slices.Equal(got, []string{"project_member", "user:1"}) {
			t.Errorf("the readers are %q: %v\n%s", got, err, suggested)
		}
	})
}

func TestEachTypeOfKeyFindsItsRow(t *testing.T) {
	const id = "0b9f6f0e-6d0c-4b1a-9d6e-3c2f4a5b6c7d"
	const quoted, digits = "'" + id + "'", "0b9f6f0e6d0c4b1a9d6e3c2f4a5b6c7d"
	type key struct{ column, value, id string }
	keys := map[string][]key{
		"":         {{"smallint", "7", "7"}, {"bigint", "-7", "-7"}, {"decimal(12)", "7", "7"}, {"varchar(20)", "'a-1'", "a-1"}, {"char(36)", quoted, id}},
		"sqlite":   {{"uuid", quoted, id}, {"blob", "x'" + digits + "'", id}, {"string", "'a'", "a"}},
		"mysql":    {{"bigint unsigned", "18446744073709551615", "18446744073709551615"}, {"binary(16)", "x'" + digits + "'", id}, {"varbinary(40)", "'a'", "a"}, {"enum('a')", "'a'", "a"}},
		"postgres": {{"uuid", quoted, id}, {"bytea", `'\x` + digits + "'", id}, {"text", "'a'", "a"}, {"date", "'2027-01-02'", "2027-01-02"}},
	}
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		all := slices.Concat(keys[""], keys[db.Name()])
		name := func(i int) string { return "k" + string(rune('a'+i)) + "x" }
		for i, k := range all {
			create(t, db, "CREATE TABLE "+name(i)+" (id "+k.column+" PRIMARY KEY)", "INSERT INTO "+name(i)+" VALUES ("+k.value+")")
		}
		create(t, db, "CREATE TABLE measures (id double precision PRIMARY KEY)")
		text, checker := drafted(t, db)
		for i, k := range all {
			ref := name(i) + ":" + k.id
			if chains, err := checker.Chains(t.Context(), []string{ref}); err != nil || chains[ref] == nil {
				t.Errorf("a key of %s: %s is not found: %v", k.column, ref, err)
			}
		}
		mustSay(t, text, `"measures" is left out`)
	})
}

func TestCyclesAndOddNamesStayInComments(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		if db.Name() == "sqlite" { // which takes a key to a table that is yet to come, in any case, and with no column
			create(t, db, `CREATE TABLE hens (id bigint PRIMARY KEY, egg bigint REFERENCES EGGS)`, `CREATE TABLE eggs (id bigint PRIMARY KEY, hen bigint REFERENCES hens (ID))`)
		} else {
			create(t, db, `CREATE TABLE hens (id bigint PRIMARY KEY, egg bigint)`, `CREATE TABLE eggs (id bigint PRIMARY KEY, hen bigint, FOREIGN KEY (hen) REFERENCES hens (id))`,
				`ALTER TABLE hens ADD FOREIGN KEY (egg) REFERENCES eggs (id)`)
		}
		create(t, db,
			`CREATE TABLE shells (id bigint PRIMARY KEY, egg bigint, FOREIGN KEY (egg) REFERENCES eggs (id))`,
			`CREATE TABLE posts (id bigint PRIMARY KEY, reply_to bigint, copy_of bigint, FOREIGN KEY (reply_to) REFERENCES posts (id), FOREIGN KEY (copy_of) REFERENCES posts (id))`,
			`CREATE TABLE post (id bigint PRIMARY KEY)`, `CREATE TABLE policies (id bigint PRIMARY KEY)`, `CREATE TABLE "null" ("true" bigint PRIMARY KEY)`,
			`CREATE TABLE "2024 sales" ("no" bigint PRIMARY KEY)`, `CREATE TABLE "作品" ("番号" bigint PRIMARY KEY)`, `CREATE TABLE "a.b" (id bigint PRIMARY KEY)`,
			"CREATE TABLE \"x\neveryone: a\u2028b\" (id bigint PRIMARY KEY)", `CREATE TABLE "odd key" ("a#b" bigint PRIMARY KEY)`,
			"CREATE TABLE strays (id bigint PRIMARY KEY, \"e\nsigned_in: a\" bigint, x bigint,"+
				"FOREIGN KEY (\"e\nsigned_in: a\") REFERENCES eggs (id), FOREIGN KEY (x) REFERENCES \"x\neveryone: a\u2028b\" (id))",
		)
		text, checker := drafted(t, db)
		var names []string
		for _, kind := range checker.Kinds() {
			if names = append(names, kind.Name); kind.Nest != nil || (kind.Parent != nil) != (kind.Name == "shell") {
				t.Errorf("%s has the wrong parent or nest", kind.Name)
			}
		}
		slices.Sort(names)
		if want := []string{"egg", "hen", "null", "policies", "post", "posts", "shell", "stray", "table_2024_sale", "作品"}; !slices.Equal(names, want) {
			t.Errorf("the kinds are %q, want %q", names, want)
		}
		mustSay(t, text, "form a cycle, eggs → hens → eggs", "# in: {kind: egg, column: egg}", "# nests: reply_to", "# nests: copy_of",
			`"a.b" is left out`, `"x\neveryone: a\u2028b" is left out`, `"odd key" is left out: "a#b" is not a column name`)
	})
}

func TestADatabaseWithoutTablesIsRefused(t *testing.T) {
	if made, err := Of(t.Context(), testdb.SQLite(t), "casbin_rule"); err == nil {
		t.Errorf("drafted %q", made.Text)
	}
}
