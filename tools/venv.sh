# Sourced by the other scripts, from the top of the project.

# install_debian PACKAGE...: install those that are missing.
install_debian() {
    local missing=() package as_root=()
    for package; do
        [[ $(dpkg-query -Wf '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get -qq update
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get -qq install --no-install-recommends "${missing[@]}" >/dev/null
}

# make_venv [EXTRA]: have mediad in .venv, installing again only when pyproject.toml has changed.
make_venv() {
    local stamp=.venv/installed${1:+-$1}
    cmp -s pyproject.toml "$stamp" && return
    if [[ ! -x .venv/bin/pip ]]; then
        python3 -c 'import ensurepip' 2>/dev/null || install_debian python3-venv
        python3 -m venv .venv
    fi
    echo "Installing mediad into .venv" >&2
    .venv/bin/pip install --quiet --editable ".${1:+[$1]}" >&2
    cp pyproject.toml "$stamp"
}
