# Sourced by the checks that need a fresh Debian. They must run as root.

# make_system RELEASE FOLDER
make_system() {
    if [[ ! -e $2/etc/debian_version ]]; then
        debootstrap --variant=minbase --include=ca-certificates "$1" "$2" >/dev/null
    fi
    # So that it reaches the package servers as this machine does.
    cp /etc/hosts /etc/resolv.conf "$2/etc/"
    cp /etc/ssl/certs/ca-certificates.crt "$2/etc/ssl/certs/"
}

# in_system FOLDER COMMANDS
in_system() {
    # The mounts end with the namespace. The root must be one for the tests' own `unshare`.
    unshare --mount bash -ec '
        mount --bind "$1" "$1"
        mount --rbind /dev "$1/dev"
        mount --rbind /proc "$1/proc"
        chroot "$1" env -i HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin \
            PIP_CERT=/etc/ssl/certs/ca-certificates.crt bash -ec "$2"' - "$1" "$2"
}
