package pages

import (
	"context"
	"fmt"
	"strings"

	"gorm.io/gorm"
)

// table is one whose rows the server makes, from the numbers n from 1 on.
type table struct {
	name, columns, values string
	rows                  int
	indexed               []string
}

// fill leaves a kept table alone if it has the right number of rows.
func (t table) fill(ctx context.Context, db *gorm.DB) error {
	db = db.WithContext(ctx)
	if db.Migrator().HasTable(t.name) {
		var present int64
		if err := db.Table(t.name).Count(&present).Error; err != nil || present == int64(t.rows) {
			return err
		}
	}
	statements := []string{
		"DROP TABLE IF EXISTS " + t.name,
		"CREATE TABLE " + t.name + " (" + t.columns + ")",
		"INSERT INTO " + t.name + " SELECT " + t.values + " FROM " + numbers(db, t.rows),
	}
	for _, column := range t.indexed {
		statements = append(statements, fmt.Sprintf("CREATE INDEX %s_%s ON %[1]s (%[2]s)", t.name, column))
	}
	for _, statement := range statements {
		if err := db.Exec(statement).Error; err != nil {
			return err
		}
	}
	return analyze(ctx, db, t.name)
}

func analyze(ctx context.Context, db *gorm.DB, table string) error {
	verb := map[string]string{"mysql": "ANALYZE TABLE ", "postgres": "VACUUM ANALYZE ", "sqlite": "ANALYZE "}[db.Name()]
	return db.WithContext(ctx).Exec(verb + table).Error
}

// numbers is what follows FROM, for a column n that counts from 1.
func numbers(db *gorm.DB, count int) string {
	if db.Name() == "postgres" {
		return fmt.Sprintf("generate_series(1, %d::bigint) n", count)
	}
	digits := "(SELECT 0 AS d UNION ALL SELECT " + strings.Join(strings.Split("123456789", ""), " UNION ALL SELECT ") + ")"
	sum, from := "1", []string{}
	for unit := 1; unit < count || unit == 1; unit *= 10 {
		sum, from = fmt.Sprintf("%s + %d * d%[2]d.d", sum, unit), append(from, fmt.Sprint(digits, " d", unit))
	}
	return fmt.Sprintf("(SELECT %s AS n FROM %s) numbers WHERE n <= %d ORDER BY n", sum, strings.Join(from, " CROSS JOIN "), count)
}

// prime is the modulus of scatter. The square of any number below it fits 63 bits.
const prime = 2147483647

// scatter maps n to one of the numbers from 1 to among, in no order.
func scatter(n, among int) int {
	x := n * 48271 % prime
	return x*x%prime%among + 1
}

// scatterSQL is scatter, for the column n.
func scatterSQL(among int) string {
	return fmt.Sprintf("(n * 48271 %% %d) * (n * 48271 %% %[1]d) %% %[1]d %% %d + 1", prime, among)
}
