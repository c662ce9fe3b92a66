# A wheel has no data folder of its own, so there they go inside the package.
if(SKBUILD)
  set(examples_folder gnuradio/dftcodes/examples)
else()
  set(examples_folder ${CMAKE_INSTALL_DATADIR}/gnuradio/examples/dftcodes)
endif()
# Named one by one, as GRC writes the scripts that it generates beside their flowgraphs.
file(GLOB flowgraphs CONFIGURE_DEPENDS *.grc)
install(FILES ${flowgraphs} impulsive_channel.py own_code.py rate_adaptation.py sweep.toml
        DESTINATION ${examples_folder})
