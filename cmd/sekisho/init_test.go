package main

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestInitWritesOnlyANewFile(t *testing.T) {
	eachDatabase(t, func(t *testing.T, sh shell) {
		sh.sql("CREATE TABLE projects (id bigint PRIMARY KEY)")
		path := filepath.Join(t.TempDir(), "sekisho.yaml")
		printed := sh.want(exitOK, "drafted 1 kind", "init").stdout
		sh.want(exitOK, "", "init", "-o", path)
		if written, err := os.ReadFile(path); err != nil || string(written) != printed || decoded[drafted](t, sh.run("init", "--json")).Text != printed {
			t.Errorf("printed\n%s\nand wrote\n%s%v", printed, written, err)
		}

		mine := tempFile(t, "mine")
		sh.want(exitRefused, "overwrites nothing", "init", "-o", mine)
		if kept, _ := os.ReadFile(mine); string(kept) != "mine" {
			t.Errorf("the file has become %q", kept)
		}
		if tables, err := sh.db().Migrator().GetTables(); err != nil || !slices.Equal(tables, []string{"projects"}) {
			t.Errorf("the tables are %q: %v", tables, err)
		}
	})
}
