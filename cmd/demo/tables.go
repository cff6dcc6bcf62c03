package main

import (
	"context"
	"fmt"

	"gorm.io/gorm"
	"gorm.io/gorm/schema"
)

// Like many a legacy database this one has no foreign keys. Sekisho denies orphans and never lists them.

type department struct {
	ID   DepartmentID `json:"id"`
	Name string       `json:"name"`
}

type comic struct {
	ID           ComicID       `json:"id"`
	DepartmentID *DepartmentID `json:"department_id" gorm:"index"` // nil for a reader's own comic
	Title        string        `json:"title"`
	Official     bool          `json:"official"`
}

type episode struct {
	ID      EpisodeID `json:"id"`
	ComicID *ComicID  `json:"comic_id" gorm:"index"`
	Title   string    `json:"title"`
}

type term struct {
	ID        TermID     `json:"id"`
	EpisodeID *EpisodeID `json:"episode_id" gorm:"index"`
	StartsAt  instant    `json:"starts_at" gorm:"precision:6"`
	EndsAt    instant    `json:"ends_at" gorm:"precision:6"`
}

// staff is the legacy application's own table. It has no key: one person may have several rows on a comic.
type staff struct {
	ComicID ComicID `gorm:"index;index:idx_comic_staff_user,priority:2"`
	UserID  int64   `gorm:"index:idx_comic_staff_user,priority:1"`
	Level   int
}

func (department) TableName() string { return "departments" }
func (comic) TableName() string      { return "comics" }
func (episode) TableName() string    { return "episodes" }
func (term) TableName() string       { return "free_viewing_terms" }
func (staff) TableName() string      { return "comic_staff" }

func (c comic) key() int64   { return int64(c.ID) }
func (e episode) key() int64 { return int64(e.ID) }
func (t term) key() int64    { return int64(t.ID) }

func tablesWithIDs() []schema.Tabler {
	return []schema.Tabler{&department{}, &comic{}, &episode{}, &term{}}
}

// createTables leaves existing tables exactly as they are, so it then needs no DDL rights.
func createTables(ctx context.Context, db *gorm.DB) error {
	db = db.WithContext(ctx)
	if db.Name() == "mysql" {
		db = db.Set("gorm:table_options", " ENGINE=InnoDB DEFAULT CHARSET=utf8mb4").Session(&gorm.Session{})
	}
	for _, table := range append(tablesWithIDs(), &staff{}) {
		if db.Migrator().HasTable(table) {
			continue
		}
		// An instance that starts at the same moment may get there first.
		if err := db.Migrator().CreateTable(table); err != nil && !db.Migrator().HasTable(table) {
			return fmt.Errorf("creating the table %s: %w", table.TableName(), err)
		}
	}
	return nil
}

// skipTakenIDs moves a PostgreSQL sequence past rows that were inserted with
// their own IDs. MySQL and SQLite do that by themselves.
func skipTakenIDs(db *gorm.DB, table schema.Tabler) error {
	if db.Name() != "postgres" {
		return nil
	}
	return db.Exec(`SELECT setval(seq, highest)
		FROM (SELECT pg_get_serial_sequence(?, 'id')::regclass AS seq, (?) AS highest) AS t
		WHERE highest > COALESCE(pg_sequence_last_value(seq), 0)`,
		table.TableName(), db.Model(table).Select("MAX(id)")).Error
}
