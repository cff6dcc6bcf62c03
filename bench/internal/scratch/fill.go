package scratch

import (
	"context"
	"fmt"
	"runtime/debug"
	"strings"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/bench/internal/world"
)

const rowsPerInsert = 5_000

// Table returns the name of the table that holds a world's policy.
func Table(spec world.Spec) string { return spec.String() }

// Policy stores a world's rows as another program would, and has the adapter take them in.
func (d *Database) Policy(ctx context.Context, spec world.Spec) error {
	table := Table(spec)
	if d.filled[table] {
		return nil
	}
	defer debug.FreeOSMemory()
	w, err := world.New(spec)
	if err != nil {
		return err
	}
	store, err := adapter.New(ctx, d.DB, adapter.Config{Table: table})
	if err != nil {
		return err
	}
	err = d.Fill(ctx, table, "ptype, v0, v1, v2, v3, v4, v5", len(w.Permissions)+len(w.Grants), func(i int) string {
		if i < len(w.Permissions) {
			p := w.Permissions[i]
			return fmt.Sprintf("'p', '%s', '%s', '%s', '%s', '', ''", p.Role, p.Domain, p.Object, p.Action)
		}
		g := w.Grants[i-len(w.Permissions)]
		return fmt.Sprintf("'g', '%s', '%s', '%s', '', '', ''", g.Subject, g.Role, g.Domain)
	})
	if err != nil {
		return err
	}
	_, err = store.Compare(ctx)
	d.filled[table] = err == nil
	return err
}

// Comics stores a world's departments and comics.
func (d *Database) Comics(ctx context.Context, w *world.World) error {
	if err := d.things(ctx, "departments", "publisher_id", w.Departments, func(int) int { return 1 }); err != nil {
		return err
	}
	return d.things(ctx, "comics", "department_id", w.Comics, w.DepartmentOf)
}

// Episodes deals so many episodes to a world's comics in turn.
func (d *Database) Episodes(ctx context.Context, w *world.World, episodes int) error {
	return d.things(ctx, "episodes", "comic_id", episodes, func(id int) int { return ComicOf(w, id) })
}

func (d *Database) things(ctx context.Context, table, parent string, rows int, parentOf func(id int) int) error {
	if d.filled[table] {
		return nil
	}
	db := d.DB.WithContext(ctx)
	if err := db.Exec(fmt.Sprintf("CREATE TABLE IF NOT EXISTS %s (id bigint PRIMARY KEY, %s bigint)", table, parent)).Error; err != nil {
		return err
	}
	if err := d.Fill(ctx, table, "id, "+parent, rows, func(i int) string { return fmt.Sprint(i+1, ", ", parentOf(i+1)) }); err != nil {
		return err
	}
	if err := db.Exec(fmt.Sprintf("CREATE INDEX IF NOT EXISTS %s_%s ON %[1]s (%[2]s)", table, parent)).Error; err != nil {
		return err
	}
	err := d.Analyze(ctx, table)
	d.filled[table] = err == nil
	return err
}

// Analyze leaves a table as the server's own upkeep would in time, so that none of that falls in a measurement.
func (d *Database) Analyze(ctx context.Context, table string) error {
	verb := map[Server]string{MariaDB: "ANALYZE TABLE ", PostgreSQL: "VACUUM ANALYZE ", SQLite: "ANALYZE "}[d.Server]
	return d.DB.WithContext(ctx).Exec(verb + table).Error
}

// ComicOf returns an episode's comic.
func ComicOf(w *world.World, episode int) int { return (episode-1)%w.Comics + 1 }

// EpisodeOf returns the i-th episode of a comic, counting from 0.
func EpisodeOf(w *world.World, comic, i int) int { return comic + i*w.Comics }

// Fill inserts rows, each given as SQL values. It leaves a kept table alone if it has the right number.
// The values are the benchmark's own, and hold nothing that needs escaping.
func (d *Database) Fill(ctx context.Context, table, columns string, rows int, values func(i int) string) error {
	return d.DB.WithContext(ctx).Transaction(func(tx *gorm.DB) error {
		var present int64
		if err := tx.Table(table).Count(&present).Error; err != nil || present == int64(rows) {
			return err
		}
		if err := tx.Exec("DELETE FROM " + table).Error; err != nil {
			return err
		}
		for first := 0; first < rows; first += rowsPerInsert {
			tuples := make([]string, min(rowsPerInsert, rows-first))
			for i := range tuples {
				tuples[i] = values(first + i)
			}
			if err := tx.Exec("INSERT INTO " + table + " (" + columns + ") VALUES (" + strings.Join(tuples, "), (") + ")").Error; err != nil {
				return err
			}
		}
		return nil
	})
}
