package sqltx

import (
	"database/sql"
	"database/sql/driver"
	"errors"
	"reflect"
	"sync"
	"time"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/internal/base/fault"
)

const (
	spareConnections = 2
	spareLifetime    = time.Minute
)

// Spares holds a few connections beside each of the host's pools. A transaction that needs a read
// outside itself cannot ask its own pool, whose connections may all be in such transactions.
type Spares struct {
	mutex  sync.Mutex
	beside map[*sql.DB]*gorm.DB
	closed bool
}

// Beside returns a handle that connects as pool does, and has none of db's plugins.
func (s *Spares) Beside(db *gorm.DB, pool *sql.DB) (*gorm.DB, error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if spare := s.beside[pool]; spare != nil {
		return spare, nil
	}
	connector := connectorOf(pool)
	if s.closed || connector == nil {
		return nil, fault.Unavailable("opening a spare connection", errors.New("the authorizer is closed, or the pool has no connector"))
	}
	own := sql.OpenDB(struct{ driver.Connector }{connector}) // which hides any Close: the connector is the host's
	own.SetMaxOpenConns(spareConnections)
	own.SetConnMaxLifetime(spareLifetime)
	spare, err := gorm.Open(nil, &gorm.Config{ConnPool: own, Logger: db.Logger, DisableAutomaticPing: true})
	if err != nil {
		return nil, errors.Join(err, own.Close())
	}
	spare.Dialector = db.Dialector
	if s.beside == nil {
		s.beside = map[*sql.DB]*gorm.DB{}
	}
	s.beside[pool] = spare
	return spare, nil
}

// Close closes the spare connections.
func (s *Spares) Close() (err error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.closed = true
	for _, spare := range s.beside {
		err = errors.Join(err, poolOf(spare.ConnPool).Close())
	}
	return err
}

// connectorOf reads a field that database/sql sets once and does not export, as GORM does for a transaction's pool.
func connectorOf(pool *sql.DB) driver.Connector {
	if pool == nil {
		return nil
	}
	field := reflect.ValueOf(pool).Elem().FieldByName("connector")
	if !field.IsValid() || field.Type() != reflect.TypeFor[driver.Connector]() {
		return nil
	}
	return *(*driver.Connector)(field.Addr().UnsafePointer())
}
