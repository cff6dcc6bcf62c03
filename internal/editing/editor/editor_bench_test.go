package editor

import (
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/sekisho-go/sekisho/internal/base/ending"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

// BenchmarkViews times each view at 100,000 grants, on 50,000 comics in 100 departments.
func BenchmarkViews(b *testing.B) {
	const grants, comics, departments = 100_000, 50_000, 100
	w := newWorld(b)
	const upTo = "WITH RECURSIVE n(i) AS (SELECT ? UNION ALL SELECT i + 1 FROM n WHERE i < ?) "
	must(b, w.db.Exec(upTo+"INSERT INTO departments SELECT i, 'Department ' || i FROM n", 3, departments).Error)
	must(b, w.db.Exec(upTo+"INSERT INTO comics SELECT i, 1 + i % ?, 'Title ' || i FROM n", 6, comics, departments).Error)
	policy := parse(rootRow + `
		p, editor, *, comic, Edit
		p, chief, *, policy, Watch
		p, chief, *, policy, Edit
		g, chief, editor, *
		g, user:chief, chief, department:1`)
	for i := range grants {
		row := []string{"g", fmt.Sprint("user:", i/3), "editor", fmt.Sprint("comic:", 1+i*7919%comics)}
		if i%10 == 0 {
			row = append(row, ending.Field+day(1+i%300).Format(time.RFC3339))
		}
		policy = append(policy, row)
	}
	// A leaver and the chief have 200 comics of department 1, each until another day. Ten people are to get 15 of them.
	var several [][]string
	for i := range 200 {
		comic := fmt.Sprint("comic:", departments*(i+1))
		for _, holder := range []string{"user:leaver", "user:chief"} {
			policy = append(policy, []string{"g", holder, "editor", comic, ending.Field + day(1+i).Format(time.RFC3339)})
		}
		for person := 0; i < 15 && person < 10; person++ {
			several = append(several, []string{"g", fmt.Sprint("user:", person), "editor", comic, ending.Field + day(14).Format(time.RFC3339)})
		}
	}
	w.reset(policy)
	var crowd []string
	for i := range maxRecipients {
		crowd = append(crowd, fmt.Sprint("user:", i))
	}

	ctx, page := b.Context(), Page{Limit: 50}
	preview := func(caller, row string) error {
		return failure(w.Change(ctx, caller, Change{Options: Options{DryRun: true}, Add: parse(row)}))
	}
	views := []struct {
		name string
		call func(caller string) error
	}{
		{"rows", func(c string) error { return failure(w.Rows(ctx, c, RowQuery{}, page)) }},
		{"search", func(c string) error { return failure(w.Rows(ctx, c, RowQuery{Text: "title 49"}, page)) }},
		{"history", func(c string) error { return failure(w.History(ctx, c, HistoryQuery{Limit: 50})) }},
		{"rights", func(c string) error { return failure(w.Rights(ctx, c, "user:7", page)) }},
		{"people", func(c string) error { return failure(w.People(ctx, c, "comic:1", false, page)) }},
		{"people-within", func(c string) error { return failure(w.People(ctx, c, "department:1", true, page)) }},
		{"history-within", func(c string) error {
			return failure(w.History(ctx, c, HistoryQuery{Domain: "department:1", Within: true, Limit: 50}))
		}},
		{"access", func(c string) error { return failure(w.Access(ctx, c, AccessQuery{Domain: "department:1"}, page)) }},
		{"access-widest", func(c string) error { return failure(w.Access(ctx, c, AccessQuery{}, page)) }},
		{"access-export", func(c string) error {
			write, err := w.ExportAccess(ctx, c, AccessQuery{Domain: "department:1"}, time.UTC)
			must(b, err)
			return write(io.Discard)
		}},
		{"who", func(c string) error {
			return failure(w.Who(ctx, c, Question{Target: "comic:1", Permission: Permission{"comic", "Edit"}}, page))
		}},
		{"pick-domains-kana", func(c string) error { return failure(w.PickDomains(ctx, c, "がらーめん", false, 20)) }},
		{"roles", func(c string) error { return failure(w.Roles(ctx, c, "", "", page)) }},
		{"pick-subjects", func(c string) error { return failure(w.PickSubjects(ctx, c, "12", 20)) }},
		{"pick-roles", func(c string) error { return failure(w.PickRoles(ctx, c, "", "comic:1", 20)) }},
		{"pick-domains", func(c string) error { return failure(w.PickDomains(ctx, c, "title 49", false, 20)) }},
		{"lint", func(c string) error { return failure(w.Lint(ctx, c, page)) }},
		{"preview-grant", func(c string) error { return preview(c, "g, user:7, editor, comic:1") }},
		{"preview-role", func(c string) error { return preview(c, "g, editor, chief, department:1") }},
		{"preview-several", func(c string) error {
			return failure(w.Change(ctx, c, Change{Options: Options{DryRun: true}, Add: several}))
		}},
		{"preview-hand-over", func(c string) error {
			return failure(w.Transfer(ctx, c, Transfer{Options: Options{DryRun: true}, From: "user:leaver", To: []string{"user:1", "user:2"}, Remove: true}))
		}},
		{"preview-copy-to-many", func(c string) error {
			return failure(w.Transfer(ctx, c, Transfer{Options: Options{DryRun: true}, From: "user:leaver", To: crowd}))
		}},
		{"export", func(c string) error {
			write, err := w.Export(ctx, c, false)
			must(b, err)
			return write(io.Discard)
		}},
	}
	for _, caller := range []string{root, "user:chief"} {
		for _, view := range views {
			b.Run(caller+"/"+view.name, func(b *testing.B) {
				must(b, view.call(caller))
				for b.Loop() {
					must(b, view.call(caller))
				}
			})
		}
	}
	b.Run(root+"/preview-everywhere", func(b *testing.B) {
		for b.Loop() {
			must(b, preview(root, "p, editor, *, comic, Watch"))
		}
	})
}

// BenchmarkImport previews files of growing size, each row on a comic of its own that does not exist.
func BenchmarkImport(b *testing.B) {
	for _, rows := range []int{25_000, 100_000} {
		b.Run(fmt.Sprint(rows), func(b *testing.B) {
			w := newWorld(b)
			w.reset(parse(rootRow))
			var file strings.Builder
			for i := range rows {
				fmt.Fprintf(&file, "g, user:%d, role%d, comic:%d\n", i, i, i)
			}
			for b.Loop() {
				_, err := w.Import(b.Context(), root, Import{Options: Options{DryRun: true}, File: strings.NewReader(file.String())})
				must(b, err)
			}
		})
	}
}

// BenchmarkTableGrants times the editor for a chief by a table, who also wrote a million documents in another workspace.
func BenchmarkTableGrants(b *testing.B) {
	w := newDrive(b, testdb.SQLite(b))
	w.sql(`WITH RECURSIVE n(i) AS (SELECT 100 UNION ALL SELECT i + 1 FROM n WHERE i < 1000099) INSERT INTO documents SELECT i, 4, 1, i % 2 FROM n
		CREATE INDEX documents_by_author ON documents (author_id)
		CREATE INDEX documents_by_folder ON documents (folder_id)
		INSERT INTO members VALUES (1, 1, 1)
		ANALYZE`)
	w.reset(parse(rootRow + chiefs + "\np, role3, *, doc, write\np, role4, *, doc, read"))
	ctx, page := b.Context(), Page{Limit: 50}
	for _, view := range []struct {
		name string
		call func() error
	}{
		{"me", func() error { return failure(w.Me(ctx, chief)) }},
		{"people", func() error { return failure(w.People(ctx, chief, "folder:2", false, page)) }},
		{"roles", func() error { return failure(w.Roles(ctx, chief, "", "", page)) }},
		{"rights", func() error { return failure(w.Rights(ctx, chief, chief, page)) }},
		{"pick-subjects", func() error { return failure(w.PickSubjects(ctx, chief, "1", 20)) }},
		{"preview-grant", func() error { return failure(w.dryRun(chief, "g, user:1, role1, folder:2", "")) }},
		{"holders-too-many", func() error { return failure(w.Rows(ctx, root, RowQuery{Role: "role3"}, page)) }},
		{"preview-too-many", func() error { return failure(w.dryRun(root, "p, role4, *, doc, print", "")) }},
	} {
		b.Run(view.name, func(b *testing.B) {
			for b.Loop() {
				must(b, view.call())
			}
		})
	}
}
