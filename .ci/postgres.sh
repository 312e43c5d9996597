# Source this as root on Debian. It installs PostgreSQL if need be, starts a throw-away server on
# loopback and exports ZILLMER_TEST_POSTGRES. Call stop_postgres when done, for instance in a trap.

if ! ls /usr/lib/postgresql/*/bin/initdb >/dev/null 2>&1; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends postgresql
fi

postgres_programs=$(ls -d /usr/lib/postgresql/*/bin | sort -V | tail -n 1)
postgres_folder=$(mktemp -d)
postgres_port=$(python3 -c 'import socket; print(socket.create_server(("127.0.0.1", 0)).getsockname()[1])')
postgres_password=$(python3 -c 'import secrets; print(secrets.token_hex())')

as_postgres() {
    (cd "$postgres_folder" && runuser -u postgres -- "$postgres_programs/$1" --pgdata=data "${@:2}")
}

stop_postgres() {
    as_postgres pg_ctl --silent --mode=immediate stop || true
    rm -rf "$postgres_folder"
}

echo "$postgres_password" >"$postgres_folder/password"
chown -R postgres "$postgres_folder"
as_postgres initdb --username=zillmer --pwfile=password --auth=scram-sha-256 \
    --encoding=UTF8 --no-locale --no-sync >/dev/null
as_postgres pg_ctl --silent --wait --log=log start \
    --options="-h 127.0.0.1 -p $postgres_port -c unix_socket_directories= -c fsync=off"

export ZILLMER_TEST_POSTGRES="postgresql://zillmer:$postgres_password@127.0.0.1:$postgres_port/postgres"
