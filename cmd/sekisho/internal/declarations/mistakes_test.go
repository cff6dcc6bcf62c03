package declarations

import (
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

// slips each change the example so that it has one mistake, on the line of the change unless moved says otherwise.
var slips = []struct {
	old, new, says string
	moved          int
}{
	{old: "signed_in:", new: "signedin:", says: `unknown key "signedin"; the nearest known key is "signed_in"`},
	{old: "signed_in: members", new: "signed_in: anyone", says: "name one role"},
	{old: "everyone: ", new: "everyone:\u00a0", says: "a colon needs a plain space"},
	{old: "everyone:", new: "```yaml\neveryone:", says: "backticks"},
	{old: "kinds:", new: "Kinds:", says: `the nearest known key is "kinds"`},
	{old: "table: folders", new: "tabel: folders", says: `kind "folder": unknown key "tabel"; the nearest known key is "table"`},
	{old: "nests:", new: "parent:", says: `of table, domain, id, key`},
	{old: "until:", new: "unitl:", says: `table grant "members": unknown key "unitl"; the nearest known key is "until"`},
	{old: "values:", new: "value:", says: `the nearest known key is "values"`},
	{old: "delegates:", new: "delegate:", says: `the nearest known key is "delegates"`},
	{old: "{column: author_id}", new: "{column:author_id}", says: "a colon needs a space after it"},
	{old: "until: ends_at", new: "from: ends_at", says: `duplicate key "from"; the first is on line 28`},
	{old: "  shares:", new: "  teams:", says: `duplicate key "teams"; the first is on line 30`},
	{old: "2: writer", new: `"1": writer`, says: `duplicate key "1"`},
	{old: "1: reader, 2:", new: "true: reader, True:", says: `duplicate key "True"`},
	{old: "everyone: anyone", new: "everyone: false", says: "everyone must be a name, but is false"},
	{old: "everyone: anyone", new: "everyone: [a, b]", says: "but is a list of 2"},
	{old: "role: author", new: `role: " "`, says: "role is blank"},
	{old: "role: author", new: "role: {column: role}", says: "a stored value could name any role"},
	{old: `prefix: "team:"}`, new: `prefix: ""}`, says: "prefix is blank"},
	{old: `prefix: "team:"}`, new: `prefix: a, values: {1: b}}`, says: "keep one"},
	{old: "subject: anyone", new: "subject: {column: a, prefix: }", says: "but is empty"},
	{old: "{table: workspaces, domain: true}", new: "workspaces", says: "must be a map with keys from table"},
	{old: "{table: workspaces, domain: true}", new: "{domain: true}", says: `lacks the key "table"`},
	{old: "domain: true}", new: "domain: 1}", says: "must be true or false"},
	{old: "domain: true}", new: "id: workspace_id}", says: `"key" names their column`},
	{old: "domain: {kind: folder, column: folder_id}", new: "domain:", says: "but is empty"},
	{old: "domain: {kind: folder, column: folder_id}", new: "domain: folder", says: `but is "folder"`},
	{old: "domain: {kind: folder, column: folder_id}", new: "domain: *", says: `write "*" in quotes`},
	{old: "where: {public: true}", new: "where:", says: "where must be a map"},
	{old: "where: {public: true}", new: "where: public = true", says: "where must be a map"},
	{old: "where: {public: true}", new: "where: {[a]: 1}", says: "a key in where must be a name"},
	{old: "in: {kind: folder", new: "in: {kind: foldr", says: `no kind is named "foldr"; the nearest is "folder"`},
	{old: "workspace.archived", new: "space.archived", says: `no kind is named "space"`},
	{old: "delegates: folder.edit", new: "delegates: folder.eidt", says: `the nearest is "folder.edit"`},
	{old: "in: {kind: workspace", new: "in: {kind: folder", says: `use "nests"`},
	{old: "in: {kind: workspace", new: "in: {kind: document", says: "folder → document → folder", moved: 3},
	{old: "needs: [folder, write]", new: "delegates: document.delete", says: "folder.edit → document.delete → folder.edit", moved: 1},
	{old: "needs: [folder, write]", new: "needs: [folder, write], delegates: document.read", says: "keep one"},
	{old: ", needs: [folder, write]", new: "", says: `lacks the key "needs" or "delegates"`},
	{old: "[document, write]", new: "[document, write, sign]", says: "needs must be [object, action], but is a list of 3"},
	{old: "[document, write]", new: "[]", says: "but is a list of 0"},
	{old: "[document, sign]]", new: "sign]", says: "each item of needs must be"},
	{old: "[document.author, write]", new: "write", says: "what protects a column must be"},
	{old: "operations:", new: "---\noperations:", says: "a second YAML document"},
	{old: "    table: folders", new: "\ttable: folders", says: "indent with spaces"},
	{old: "subject: anyone", new: "subject: team:", says: "ends in a colon"},
	{old: "sets: [title, folder_id]", new: "sets: [title, folder_id", says: "this is not YAML"},
	{old: "role: author", new: "role: *author", says: "this is not YAML"},
	{old: "role: author", new: "role: &a [*a]", says: "inside its own anchor"},
	{old: "role: author", new: "role: r\xe9dacteur", says: "save the file as UTF-8"},
	{old: "role: author", new: "role: author # \u2028    until: x", says: "without control characters"},
}

func TestASlipIsOneMistakeWithItsLine(t *testing.T) {
	text := example(t)
	for _, c := range slips {
		before, _, found := strings.Cut(text, c.old)
		if !found {
			t.Fatalf("the example lacks %q", c.old)
		}
		start := fmt.Sprintf("f.yaml: line %d: ", 1+strings.Count(before, "\n")+c.moved)
		err := read(t, strings.Replace(text, c.old, c.new, 1)).Err()
		if !errors.Is(err, sekisho.ErrMisuse) || !strings.HasPrefix(err.Error(), start) || !strings.Contains(err.Error(), c.says) || strings.Contains(err.Error(), "\n") {
			t.Errorf("%q: want only %s…%s, got %v", c.new, start, c.says, err)
		}
	}
}

func TestAFileThatIsSomethingElse(t *testing.T) {
	laughs, merges, many := "a0: &a0 [x, x]\n", "a0: &a0 {}\n", ""
	for i := range 60 {
		laughs += fmt.Sprintf("a%d: &a%[1]d [*a%d, *a%[2]d]\n", i+1, i)
		merges += fmt.Sprintf("a%d: &a%[1]d {<<: [*a%d, *a%[2]d]}\n", i+1, i)
		many += fmt.Sprintf("a%d: 1\nb%[1]d: 1\n", i)
	}
	for text, says := range map[string]string{
		"":                          "declares nothing",
		"# to do\n---\n":            "declares nothing",
		"p, reader, *, doc, read\n": "line 1: the file must be a map",
		"SQLite format 3\x00":       "not text in UTF-8",
		strings.Repeat("[", 50_000): "this is not YAML",
		laughs:                      "with its aliases written out",
		merges:                      "with its aliases written out",
		many:                        "there are more mistakes",

		example(t) + strings.Repeat("#", maxFileBytes): "larger than 1 MiB",
	} {
		if err := read(t, text).Err(); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("%.40q: want %q, got %.300v", text, says, err)
		}
	}
}

func open(t *testing.T, db *gorm.DB, text string) (*sekisho.Authorizer, error) {
	t.Helper()
	if err := db.Exec("CREATE TABLE docs (id bigint PRIMARY KEY, owner bigint, state varchar(9) NOT NULL)").Error; err != nil {
		t.Fatal(err)
	}
	return read(t, text).Open(t.Context(), db, sekisho.Config{CompareEvery: -1, Logger: slog.New(slog.DiscardHandler)})
}

func TestOpenPutsTheMistakesOfNewOnTheirLines(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		_, err := open(t, db, `kinds:
  doc:
    table: docs
    label: title
    soft_delete: state
  shelf:
    domain: true
    table: shelves
  box: {tabel: boxes}
grants:
  owners:
    table: docs
    subject: {column: owner}
    role: owner
    domain: {kind: doc, column: id}
  late:
    table: docs
    subject: anyone
    role: reader
    until: ends_at
operations:
  box.read: {kind: box, needs: [box, read]}
  doc.edit:
    kind: doc
    needs: [doc, edit]
    only:
      state: draft
      doc.colour: red
    sets:
      - state
      - owner
everyone: user:1
`)
		if _, ok := errors.AsType[*Mistakes](err); !ok {
			t.Fatalf("got %v", err)
		}
		want := map[string]string{
			"4": "docs.title", "5": "soft_delete would count", "8": "table shelves", "9": `"tabel"`, "20": "docs.ends_at", "28": "docs.colour", "31": "protect",
			"32": "is a user",
		}
		got := map[string]string{}
		for text := range strings.SplitSeq(err.Error(), "\n") {
			line, _, _ := strings.Cut(strings.TrimPrefix(text, "f.yaml: line "), ":")
			if got[line] = text; want[line] != "" && strings.Contains(text, want[line]) {
				got[line] = want[line]
			}
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%s\n%v", diff, err)
		}
	})
}

func TestTheSoundPartOfAWrongFileDecidesNothing(t *testing.T) {
	authz, err := open(t, testdb.SQLite(t), "kinds: {doc: {table: docs}}\ngrants: {bans: {tabel: docs, subject: {column: owner}, role: banned}}")
	if authz != nil || !errors.Is(err, sekisho.ErrMisuse) {
		t.Errorf("got %v, %v", authz, err)
	}
}
